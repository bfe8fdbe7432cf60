import { z } from "zod/v4";
import { formatPercent, LARGEST_BARE_RATE } from "../../src/input/ratio.js";
import { type Fraction, formatDecimal, magnitude, type Usd } from "../../src/rules/decimal.js";
import { CONSTRAINTS } from "../../src/rules/figures.js";
import { type Api, ApiError } from "../client/api.js";
import { Decimal, PAGE_INFO, pageOf, Timestamp } from "../client/schemas.js";
import type { Period } from "./period.js";
import type { RatePeriod } from "./rates.js";

const MAX_ALIASES = 30;

/** The variables that every query of one Prime's month shares. */
export interface Scope extends Period {
  prime: string;
  rulebook: "SPEC" | "ATLAS";
}

const SCOPE_VARIABLES = "$prime: String!, $rulebook: Rulebook!, $from: Timestamp!, $to: Timestamp!";
const SCOPE_ARGUMENTS = "prime: $prime, rulebook: $rulebook, from: $from, to: $to";

const ListedPrime = z.object({
  name: z.string(),
  ascExempt: z.boolean(),
  maxPctLatentAsc: Decimal.nullable(),
});
export type ListedPrime = z.output<typeof ListedPrime>;

export async function fetchPrimes(api: Api): Promise<ListedPrime[]> {
  const query = "query Primes { primes { name ascExempt maxPctLatentAsc } }";
  return (await api(z.object({ primes: z.array(ListedPrime) }), query)).primes;
}

const AscSummary = z.object({ average: Decimal, lowest: Decimal, complete: z.boolean() });

export async function fetchAscSummary(api: Api, scope: Scope): Promise<z.output<typeof AscSummary>> {
  const query = `query Summary(${SCOPE_VARIABLES}) { ascSummary(${SCOPE_ARGUMENTS}) { average lowest complete } }`;
  return (await api(z.object({ ascSummary: AscSummary }), query, scope)).ascSummary;
}

const Breach = z.object({
  id: z.string(),
  constraint: z.enum(CONSTRAINTS),
  openedAt: Timestamp,
  closedAt: Timestamp.nullable(),
  worstSlack: Decimal,
  final: z.boolean(),
  complete: z.boolean(),
  causes: z.array(
    z.object({
      kind: z.string(),
      venue: z.string(),
      token: z.string(),
      network: z.string(),
      deltaUsd: Decimal,
      transactionHash: z.string().nullable(),
    }),
  ),
});
export type Breach = z.output<typeof Breach>;

const BreachReply = z.object({ breaches: pageOf(Breach) });
const BREACHES = `query Breaches(${SCOPE_VARIABLES}, $after: String) {
  breaches(${SCOPE_ARGUMENTS}, first: 1000, after: $after) {
    items {
      id constraint openedAt closedAt worstSlack final complete
      causes { kind venue token network deltaUsd transactionHash }
    }
    ${PAGE_INFO}
  }
}`;

/** Every breach that overlaps the period, oldest first. */
export async function fetchBreaches(api: Api, scope: Scope): Promise<Breach[]> {
  const breaches: Breach[] = [];
  let after: string | null = null;
  for (;;) {
    const { breaches: page }: z.output<typeof BreachReply> = await api(BreachReply, BREACHES, {
      ...scope,
      after,
    });
    breaches.push(...page.items);
    if (!page.pageInfo.hasNextPage) return breaches.reverse();
    if (page.pageInfo.endCursor === after) {
      throw new ApiError("The API repeats a page of breaches. Check for a cache in front of it.");
    }
    after = page.pageInfo.endCursor;
  }
}

/** Older indexers read only a fraction, and newer ones refuse a large rate that has no unit. */
const rateText = (rate: Fraction): string =>
  magnitude(rate) > LARGEST_BARE_RATE ? formatPercent(rate) : formatDecimal(rate);

const incentiveField = ({ from, to, baseRate, referenceRate }: RatePeriod, alias: string): string =>
  `${alias}: incentive(prime: $prime, rulebook: $rulebook, from: ${from}, to: ${to}, ` +
  `baseRate: "${rateText(baseRate)}", referenceRate: "${rateText(referenceRate)}")`;

export async function fetchIncentive(
  api: Api,
  { prime, rulebook }: Scope,
  periods: readonly RatePeriod[],
): Promise<Usd> {
  let total = 0n;
  for (let start = 0; start < periods.length; start += MAX_ALIASES) {
    const batch = periods.slice(start, start + MAX_ALIASES);
    const fields = batch.map((period, index) => incentiveField(period, `period${index}`));
    const query = `query Incentive($prime: String!, $rulebook: Rulebook!) { ${fields.join("\n")} }`;
    const schema = z.object(Object.fromEntries(batch.map((_, index) => [`period${index}`, Decimal])));
    for (const accrued of Object.values(await api(schema, query, { prime, rulebook }))) total += accrued;
  }
  return total;
}
