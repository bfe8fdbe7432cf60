import { z } from "zod/v4";
import { decimal, endsAfterStart, name, note, positiveNumber, time, tokenList } from "../input/fields.js";
import { WAD } from "../rules/decimal.js";
import { DAY, isoTime } from "../support/time.js";
import { commonVenueFields } from "./kind.js";

/** Capital that no EVM chain shows. Its network is only a label, and need not be among the deployment's. */
export const declaredSchema = z
  .strictObject({
    ...commonVenueFields,
    kind: z.literal("declared"),
    tokens: tokenList(1),
    /** The network whose token of that symbol gives the price. */
    priceNetwork: name.optional(),
    from: time.optional(),
    to: time.optional(),
    maxAgeDays: positiveNumber.default(35),
    amounts: z
      .array(z.strictObject({ date: time, amount: decimal, note }))
      .default([])
      .refine(
        (list) => new Set(list.map(({ date }) => date)).size === list.length,
        "has two amounts for one date",
      ),
  })
  .refine(...endsAfterStart);

export type DeclaredVenue = z.output<typeof declaredSchema>;

export interface Declaration {
  amount: bigint;
  problem?: string | undefined;
}

const expiryOf = (venue: DeclaredVenue, date: number): number => date + venue.maxAgeDays * DAY + 1;

/** Zero outside its dates. Inside them, a missing or old amount is a problem, and an old one still counts. */
export function declarationAt(venue: DeclaredVenue, timestamp: number, decimals: number): Declaration {
  if (timestamp < (venue.from ?? 0) || timestamp >= (venue.to ?? Number.POSITIVE_INFINITY))
    return { amount: 0n };
  const [latest] = venue.amounts.filter(({ date }) => date <= timestamp).sort((a, b) => b.date - a.date);
  if (!latest)
    return { amount: 0n, problem: "No amount is declared for this date. Add one to the deployment." };
  const amount = (latest.amount * 10n ** BigInt(decimals)) / WAD;
  if (timestamp < expiryOf(venue, latest.date)) return { amount };
  const declaredOn = isoTime(latest.date).slice(0, 10);
  return {
    amount,
    problem: `The amount declared on ${declaredOn} is over ${venue.maxAgeDays} days old. Add a newer one.`,
  };
}

/** The times at which the declaration can change. */
export const declarationDates = (venue: DeclaredVenue): (number | undefined)[] => [
  venue.from,
  venue.to,
  ...venue.amounts.flatMap(({ date }) => [date, expiryOf(venue, date)]),
];
