import type { Token, TokenSource } from "../deployment/plan.js";
import { RATE_ONE } from "../prices/source.js";
import { type Usd, WAD } from "../rules/decimal.js";
import type { SourceReading } from "./price-readings.js";

export interface Price {
  /** The last good value while the price is stale; null when there never was one. */
  usd: Usd | null;
  source: string;
  updatedAt: number | null;
  capped: boolean;
  /** Why no source gives a fresh price; null when one does. */
  problem: string | null;
}

export interface PriceInputs {
  readingOf(source: TokenSource): SourceReading;
  /** The newest price of a token that this one depends on. */
  priceOf(token: Token): Price | undefined;
}

function priceFrom(source: TokenSource, { readingOf, priceOf }: PriceInputs): Price | string {
  const reading = readingOf(source);
  if ("problem" in reading) return reading.problem;
  let total = 0n;
  let { updatedAt = null, capped = false } = reading;
  for (const [index, quote] of source.quotes.entries()) {
    const price = quote && priceOf(quote);
    if (quote && (price?.usd == null || price.problem))
      return `${quote.symbol} on ${quote.network} has no fresh price`;
    total += (reading.rates[index] ?? 0n) * (price?.usd ?? WAD);
    capped ||= price?.capped ?? false;
    if (price?.updatedAt != null) updatedAt = Math.min(updatedAt ?? price.updatedAt, price.updatedAt);
  }
  return { usd: total / RATE_ONE, source: source.config.kind, updatedAt, capped, problem: null };
}

/** The first fresh source wins. With none, the last good price stands, marked with the reasons. */
export function resolvePrice(token: Token, inputs: PriceInputs, lastGood: Price | undefined): Price {
  const problems: string[] = [];
  for (const source of token.sources) {
    const price = priceFrom(source, inputs);
    if (typeof price !== "string") return price;
    problems.push(price);
  }
  const { usd = null, source = "none", updatedAt = null, capped = false } = lastGood ?? {};
  return {
    usd,
    source,
    updatedAt,
    capped,
    problem: problems.join("; ") || "the deployment gives it no price source",
  };
}
