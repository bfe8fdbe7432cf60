import { UserError } from "../../src/support/errors.js";
import { isoTime } from "../../src/support/time.js";
import type { Freshness } from "../client/schemas.js";

/** Unix seconds: `from` is in it, `to` is not. */
export interface Period {
  from: number;
  to: number;
}

export const isoDate = (timestamp: number): string => isoTime(timestamp).slice(0, 10);

export function overlapOf(a: Period, b: Period): Period | undefined {
  const overlap = { from: Math.max(a.from, b.from), to: Math.min(a.to, b.to) };
  return overlap.from < overlap.to ? overlap : undefined;
}

/** The part of the month for which the indexer has figures. */
export function indexedPartOf(month: Period, { historyStart, indexedTo }: Freshness): Period {
  if (historyStart === null || indexedTo === null) {
    throw new UserError("The indexer has no figures yet. Try again once it has indexed its first blocks.");
  }
  const part = overlapOf(month, { from: historyStart, to: indexedTo + 1 });
  if (part) return part;
  throw new UserError(
    `The indexer has nothing for that month: its figures run from ${isoTime(historyStart)} to ` +
      `${isoTime(indexedTo)}. Choose a month in that range.`,
  );
}

/** The seconds that lie in at least one of the periods. */
export function secondsInAny(periods: readonly Period[]): number {
  let total = 0;
  let countedTo = 0;
  for (const { from, to } of periods.toSorted((a, b) => a.from - b.from)) {
    total += Math.max(0, to - Math.max(from, countedTo));
    countedTo = Math.max(countedTo, to);
  }
  return total;
}
