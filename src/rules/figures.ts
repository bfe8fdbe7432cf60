import { divideDown, type Fraction, least, multiplyDown, type Usd, WAD } from "./decimal.js";
import { latentCapOf, type Prime } from "./prime.js";
import { DAB_SHARE, type Rulebook, termsOf } from "./rulebooks.js";
import type { Totals } from "./totals.js";

export const CONSTRAINTS = ["LATENT_RATIO", "DAB", "COLLATERAL_RATIO"] as const;
export type Constraint = (typeof CONSTRAINTS)[number];

/** The totals with all that follows from them. The latent figures are null when no limit is set. */
export interface Figures extends Totals {
  /** What the reading `excessLatent=ignored` leaves out of `latentAsc`. Undefined under any other. */
  ignoredLatent?: Usd | undefined;
  asc: Usd;
  requiredAsc: Usd;
  dabRequired: Usd;
  latentLimit: Usd | null;
  slack: { LATENT_RATIO: Usd | null; DAB: Usd; COLLATERAL_RATIO: Usd };
}

export function figuresOf(prime: Prime, totals: Totals, rulebook: Rulebook): Figures {
  const { restingAsc, collateralPortfolio, dabActual } = totals;
  const cap = latentCapOf(prime, rulebook);
  const latentAsc =
    cap === undefined ? totals.latentAsc : least(totals.latentAsc, divideDown(restingAsc * cap, WAD - cap));
  const asc = restingAsc + latentAsc;
  const requiredAsc = multiplyDown(collateralPortfolio, prime.minPctAscOfCollateral);
  const dabRequired = multiplyDown(termsOf(rulebook).dabBasis === "asc" ? asc : requiredAsc, DAB_SHARE);
  const latentLimit = prime.maxPctLatentAsc === undefined ? null : multiplyDown(asc, prime.maxPctLatentAsc);
  const slack = {
    LATENT_RATIO: latentLimit === null ? null : latentLimit - latentAsc,
    DAB: dabActual - dabRequired,
    COLLATERAL_RATIO: asc - requiredAsc,
  };
  return {
    restingAsc,
    latentAsc,
    ignoredLatent: cap === undefined ? undefined : totals.latentAsc - latentAsc,
    collateralPortfolio,
    dabActual,
    asc,
    requiredAsc,
    dabRequired,
    latentLimit,
    slack,
  };
}

/** The sums from which these figures were made. */
export const totalsBehind = (figures: Figures): Totals => ({
  restingAsc: figures.restingAsc,
  latentAsc: figures.latentAsc + (figures.ignoredLatent ?? 0n),
  collateralPortfolio: figures.collateralPortfolio,
  dabActual: figures.dabActual,
});

type AscFigures = Pick<Figures, "asc" | "requiredAsc">;

/** The capital on which the incentive is paid. */
export const incentiveBase = ({ asc, requiredAsc }: AscFigures, rulebook: Rulebook): Usd =>
  termsOf(rulebook).capsIncentiveAtRequiredAsc ? least(asc, requiredAsc) : asc;

export interface Rates {
  baseRate: Fraction;
  /** The T-bill rate under `spec`, SOFR under `atlas`. */
  referenceRate: Fraction;
}

export const annualIncentiveOf = (figures: AscFigures, rates: Rates, rulebook: Rulebook): Usd =>
  multiplyDown(incentiveBase(figures, rulebook), rates.baseRate - rates.referenceRate);

export function pegDefenseDutyOf(figures: AscFigures, rulebook: Rulebook): Usd | null {
  const share = termsOf(rulebook).pegDefenseShare;
  return share === null ? null : multiplyDown(figures.requiredAsc, share);
}
