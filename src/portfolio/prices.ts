import type { Plan, Token, TokenSource } from "../deployment/plan.js";
import { RATE_ONE } from "../prices/source.js";
import { type Usd, WAD } from "../rules/decimal.js";
import type { PriceReadings, SourceReading } from "./price-readings.js";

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

/** Every token's price, from the newest readings of each network. */
export function resolvePrices(
  plan: Plan,
  readingsOn: (network: string) => PriceReadings | undefined,
  lastPriceOf: (token: Token) => Price | undefined,
): Map<Token, Price> {
  function readingOf({ id, network }: TokenSource): SourceReading {
    const reading = readingsOn(network)?.[id];
    if (reading) return reading;
    const isIndexed = plan.networks.some(({ name, indexed }) => name === network && indexed);
    return {
      problem: isIndexed ? `${network} has not reached its start block` : `${network} has no RPC URL`,
    };
  }

  const prices = new Map<Token, Price>();
  const inputs = { readingOf, priceOf: (token: Token) => prices.get(token) };
  for (const token of plan.tokens) prices.set(token, resolvePrice(token, inputs, lastPriceOf(token)));
  return prices;
}
