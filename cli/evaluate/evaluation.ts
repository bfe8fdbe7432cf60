import type { Gap } from "../../src/portfolio/gap.js";
import { type Assessment, assessFigures } from "../../src/rules/assess.js";
import { type Classification, classify } from "../../src/rules/classify.js";
import { type Cure, cureOf } from "../../src/rules/cure.js";
import type { Fraction, Usd } from "../../src/rules/decimal.js";
import { figuresOf } from "../../src/rules/figures.js";
import { type Prime, withReadings } from "../../src/rules/prime.js";
import type { ChosenReadings } from "../../src/rules/readings.js";
import type { Rulebook } from "../../src/rules/rulebooks.js";
import { countedUsd, sumCounted } from "../../src/rules/totals.js";
import { UserError } from "../../src/support/errors.js";
import { type Doubt, doubtsAbout } from "./doubts.js";
import { forEachPosition, type PositionKind, type PositionRow, type ReadOptions } from "./positions.js";

/** The rows of one kind, added up. */
export interface Holding {
  kind: PositionKind;
  classification: Classification;
  doubts: Doubt[];
  valueUsd: Usd;
  countedUsd: Usd;
  firstRow: number;
  rowCount: number;
}

export interface Evaluation {
  assessment: Assessment;
  cure: Cure | null;
  holdings: ReadonlyMap<PositionKind, Holding>;
  /** Empty unless `keepRows` is set. */
  rows: PositionRow[];
  gaps: Gap[];
  /** Where the positions were read from chains: the block used on each. */
  blocks?: { network: string; blockNumber: number; blockHash: string; timestamp: number }[];
}

export interface EvaluationOptions {
  rulebook: Rulebook;
  /** In place of the Prime's own. */
  readings?: ChosenReadings | undefined;
  warningRatio: Fraction | undefined;
  keepRows: boolean;
}

interface Portfolio {
  holdings: Map<PositionKind, Holding>;
  rows: PositionRow[];
}

export const defaultVenue = ({ protocol, network }: PositionKind): string => `${protocol} on ${network}`;

function addRow(
  portfolio: Portfolio,
  row: PositionRow,
  { rulebook, readings, keepRows }: EvaluationOptions,
): void {
  const { kind } = row;
  const holding = portfolio.holdings.get(kind) ?? {
    kind,
    classification: classify(withReadings(kind.prime, readings), kind, rulebook),
    doubts: doubtsAbout(kind, rulebook),
    valueUsd: 0n,
    countedUsd: 0n,
    firstRow: row.number,
    rowCount: 0,
  };
  portfolio.holdings.set(kind, holding);
  holding.valueUsd += row.valueUsd;
  holding.countedUsd += countedUsd(row, rulebook);
  holding.rowCount++;
  if (keepRows) portfolio.rows.push(row);
}

function gapsOf({ kind, doubts, countedUsd }: Holding): Evaluation["gaps"] {
  return doubts
    .filter((doubt) => doubt.isGap && countedUsd > 0n)
    .map(({ message }) => ({ network: kind.network, venue: defaultVenue(kind), message }));
}

function evaluatePortfolio(owner: Prime, portfolio: Portfolio, options: EvaluationOptions): Evaluation {
  const { rulebook, readings } = options;
  const prime = withReadings(owner, readings);
  const holdings = [...portfolio.holdings.values()];
  const distinctGaps = new Map(holdings.flatMap(gapsOf).map((gap) => [gap.venue + gap.message, gap]));
  const assessment = assessFigures(prime, figuresOf(prime, sumCounted(holdings), rulebook), options);
  return {
    ...portfolio,
    assessment,
    cure: cureOf(prime, holdings, rulebook),
    gaps: [...distinctGaps.values()],
  };
}

/** For rows that come from a deployment, in which there is no spelling to doubt. */
export function evaluateRows(
  prime: Prime,
  rows: readonly PositionRow[],
  options: EvaluationOptions,
): Omit<Evaluation, "gaps"> {
  const portfolio: Portfolio = { holdings: new Map(), rows: [] };
  for (const row of rows) addRow(portfolio, row, options);
  return evaluatePortfolio(prime, portfolio, options);
}

/** One evaluation per owner in a CSV or JSON text, in the order in which they first appear. */
export function evaluateText(text: string, options: EvaluationOptions & ReadOptions): Evaluation[] {
  const portfolios = new Map<Prime, Portfolio>();
  forEachPosition(text, options, (row) => {
    const portfolio = portfolios.get(row.kind.prime) ?? { holdings: new Map(), rows: [] };
    portfolios.set(row.kind.prime, portfolio);
    if (row.valueUsd > 0n) addRow(portfolio, row, options);
  });
  // An export that lost its rows must not pass for compliance.
  if (portfolios.size === 0) throw new UserError("The input has no positions. Give at least one row.");
  return [...portfolios].map(([prime, portfolio]) => evaluatePortfolio(prime, portfolio, options));
}
