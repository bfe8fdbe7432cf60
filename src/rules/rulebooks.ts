import { type Fraction, parseDecimal } from "./decimal.js";
import { RuleError } from "./errors.js";

export const RULEBOOKS = ["spec", "atlas"] as const;
export type Rulebook = (typeof RULEBOOKS)[number];

/** Every point on which the two rulebooks differ. */
export interface RulebookTerms {
  cashStablecoins: readonly string[];
  lendingProtocols: readonly string[];
  /** The Atlas lists PSM3 USDC both as resting ASC and as Sky Direct; `atlas` follows the exclusion. */
  excludesSkyDirect: boolean;
  excludesHeldUsds: boolean;
  /** The specification's prose says required ASC and its formula actual ASC; `spec` follows the formula. */
  dabBasis: "asc" | "requiredAsc";
  capsIncentiveAtRequiredAsc: boolean;
  pegDefenseShare: Fraction | null;
  /** Whether the readings that the user chooses apply. */
  hasReadings: boolean;
}

const TERMS: Readonly<Record<Rulebook, RulebookTerms>> = {
  spec: {
    cashStablecoins: ["USDC", "USDS", "DAI", "USDT"],
    lendingProtocols: ["SparkLend", "Aave", "Morpho", "Kamino", "Maple"],
    excludesSkyDirect: false,
    excludesHeldUsds: false,
    dabBasis: "asc",
    capsIncentiveAtRequiredAsc: false,
    pegDefenseShare: null,
    hasReadings: false,
  },
  atlas: {
    cashStablecoins: ["USDC", "USDT", "PYUSD"],
    lendingProtocols: ["SparkLend", "Aave", "Morpho"],
    excludesSkyDirect: true,
    excludesHeldUsds: true,
    dabBasis: "requiredAsc",
    capsIncentiveAtRequiredAsc: true,
    pegDefenseShare: parseDecimal("0.0625"),
    hasReadings: true,
  },
};

export function termsOf(rulebook: Rulebook): RulebookTerms {
  if (!Object.hasOwn(TERMS, rulebook))
    throw new RuleError(`Unknown rulebook "${rulebook}". Use "spec" or "atlas".`);
  return TERMS[rulebook];
}

export const DAB_SHARE: Fraction = parseDecimal("0.25");
export const DEFAULT_WARNING_RATIO: Fraction = parseDecimal("0.1");
export const PSM3_NETWORKS: readonly string[] = ["Base", "Arbitrum", "Optimism", "Unichain"];
export const GUNI_FEE_TIERS: readonly Fraction[] = [parseDecimal("0.0001"), parseDecimal("0.0005")];
/** USDS that a Prime could mint is listed under this protocol. Nobody holds it, so it is in no portfolio. */
export const MINTING_PROTOCOL = "Minting capacity";
/** Funds on a bridge are listed under this protocol. They are neither ASC nor DAB. */
export const TRANSIT_PROTOCOL = "In transit";
export const POOL_PROTOCOLS: readonly string[] = ["Curve", "Uniswap"];
/** sUSDS pairs a pool with USDS and is held USDS, but is no cash stablecoin. */
export const USDS_TOKENS: readonly string[] = ["USDS", "sUSDS"];
/** With the Prime's ALM proxy and allocation buffer, the places where USDS is held and not lent out. */
export const HELD_USDS_PROTOCOLS: readonly string[] = [
  "LitePSM",
  "PSM3",
  "GUNI",
  TRANSIT_PROTOCOL,
  ...POOL_PROTOCOLS,
];
