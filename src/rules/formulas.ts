import type { Usd } from "./decimal.js";
import { RuleError } from "./errors.js";
import { annualIncentiveOf, type Figures, figuresOf, pegDefenseDutyOf, type Rates } from "./figures.js";
import type { Position } from "./position.js";
import { checkPrime, type Prime, withReadings } from "./prime.js";
import type { ChosenReadings } from "./readings.js";
import type { Rulebook } from "./rulebooks.js";
import { type Totals, totalsOf } from "./totals.js";

/** One figure of a Prime, from raw positions. The rulebook defaults to `spec`. */
export type Formula<Result = Usd> = (
  prime: Prime,
  positions: Iterable<Position>,
  rulebook?: Rulebook,
  readings?: ChosenReadings,
) => Result;

const figuresFrom: Formula<Figures> = (prime, positions, rulebook = "spec", readings) => {
  const read = withReadings(prime, readings);
  return figuresOf(read, totalsOf(read, positions, rulebook), rulebook);
};

const total =
  (field: keyof Totals): Formula =>
  (...inputs) =>
    figuresFrom(...inputs)[field];

const figure =
  <Result>(pick: (figures: Figures, rulebook: Rulebook, prime: Prime) => Result): Formula<Result> =>
  (prime, positions, rulebook = "spec", readings) => {
    checkPrime(prime);
    if (prime.ascExempt) {
      throw new RuleError(
        `${prime.name} is exempt, so it has no ASC or slacks. Use restingAsc and latentAsc.`,
      );
    }
    return pick(figuresFrom(prime, positions, rulebook, readings), rulebook, prime);
  };

export const restingAsc: Formula = total("restingAsc");
export const latentAsc: Formula = total("latentAsc");
export const collateralPortfolio: Formula = total("collateralPortfolio");
export const dabActual: Formula = total("dabActual");

export const asc: Formula = figure((figures) => figures.asc);
export const requiredAsc: Formula = figure((figures) => figures.requiredAsc);
export const dabRequired: Formula = figure((figures) => figures.dabRequired);
export const dabSlack: Formula = figure((figures) => figures.slack.DAB);
export const collateralRatioSlack: Formula = figure((figures) => figures.slack.COLLATERAL_RATIO);
export const latentRatioSlack: Formula = figure(({ slack }, _rulebook, prime) => {
  if (slack.LATENT_RATIO !== null) return slack.LATENT_RATIO;
  throw new RuleError(
    `${prime.name} has no maxPctLatentAsc, so its latent ratio is unknown. Set it, to 0.25 at most.`,
  );
});

/** USDS to buy per six hours of a peg defense event. Null under `spec`, which has no such duty. */
export const pegDefenseDuty: Formula<Usd | null> = figure(pegDefenseDutyOf);

/** The incentive per year. Negative when the reference rate is above the base rate. */
export const annualIncentive = (
  prime: Prime,
  positions: Iterable<Position>,
  rates: Rates,
  rulebook?: Rulebook,
  readings?: ChosenReadings,
): Usd =>
  figure((figures, book) => annualIncentiveOf(figures, rates, book))(prime, positions, rulebook, readings);
