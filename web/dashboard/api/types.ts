/** Exact, as the API sends it. Only chart pixels may go through a float. */
export type Decimal = string;
export type Rulebook = "SPEC" | "ATLAS";
export type Constraint = "COLLATERAL_RATIO" | "LATENT_RATIO" | "DAB";
export type Status = "BREACHED" | "UNKNOWN" | "WARNING" | "COMPLIANT" | "EXEMPT";
export type Basis = "HISTORY" | "DIRECT";
export type Bucket = "RESTING" | "LATENT" | "NONE";
export type Interval = "CHANGE" | "HOUR" | "DAY";
export type CauseKind = "TRANSACTION" | "PRICE" | "DRIFT" | "SCHEDULE" | "OPENING";

export interface Freshness {
  demo: boolean;
  stale: boolean;
  backfilling: boolean;
  problem: string | null;
  historyStart: number | null;
  indexedTo: number | null;
  networks: { network: string; lagSeconds: number | null; stale: boolean }[];
  direct: { timestamp: number; stale: boolean } | null;
}

export interface Network {
  name: string;
  indexed: boolean;
  explorerUrl: string | null;
}

export interface Indexer {
  freshness: Freshness;
  networks: Network[];
}

export interface Slack {
  constraint: Constraint;
  status: Status;
  slack: Decimal | null;
  actual: Decimal | null;
  threshold: Decimal | null;
}

export interface Gap {
  message: string;
  network: string | null;
  venue: string | null;
  token: string | null;
}

export interface Position {
  id: string;
  venue: string;
  protocol: string;
  network: string;
  token: string;
  amount: Decimal;
  valueUsd: Decimal;
  countedUsd: Decimal;
  skyDirectUsd: Decimal;
  withdrawable: Decimal | null;
  bucket: Bucket;
  reason: string;
  countsTowardDab: boolean;
  inPortfolio: boolean;
  declared: boolean;
  queued: boolean;
  flag: string | null;
}

export interface Figures {
  prime: string;
  rulebook: Rulebook;
  basis: Basis;
  timestamp: number;
  status: Status;
  complete: boolean;
  asc: Decimal | null;
  requiredAsc: Decimal | null;
  restingAsc: Decimal;
  latentAsc: Decimal;
  collateralPortfolio: Decimal;
  slacks: Slack[];
  gaps: Gap[];
  debt: { debtUsd: Decimal; positionsUsd: Decimal; differenceUsd: Decimal } | null;
}

export interface Summary extends Figures {
  positions: Pick<Position, "flag">[];
}

export interface Assessment extends Figures {
  pegDefenseDuty: Decimal | null;
  positions: Position[];
}

export interface Cause {
  kind: CauseKind;
  venue: string;
  token: string;
  network: string;
  deltaUsd: Decimal;
  transactionHash: string | null;
}

export interface BreachSpan {
  constraint: Constraint;
  openedAt: number;
  closedAt: number | null;
}

export interface Breach extends BreachSpan {
  id: string;
  prime: string;
  basis: Basis;
  open: boolean;
  worstSlack: Decimal;
  complete: boolean;
  final: boolean;
  causes: Cause[];
}

export interface SlackPoint {
  timestamp: number;
  slack: Decimal;
  min: Decimal;
  max: Decimal;
  complete: boolean;
}

export interface PositionChange {
  token: string;
  protocol: string;
  network: string;
  deltaUsd: Decimal;
  venue?: string;
  poolPairedWithUsds?: boolean;
}
