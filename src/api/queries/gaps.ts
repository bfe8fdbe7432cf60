import type { Numeric } from "../../database/database.js";
import type { Gap } from "../../history/records.js";
import type { Prime } from "../../rules/prime.js";
import type { Backend } from "../backend.js";
import { rowsAsOf } from "./as-of.js";

interface GapRow {
  timestamp: Numeric;
  gaps: string;
}

const parseGaps = (row: GapRow | undefined): Gap[] => (row ? (JSON.parse(row.gaps) as Gap[]) : []);

/** A missing contract may be a wrong address, so it is a gap. Once it appears, it was none in hindsight. */
const inHindsight = (gaps: Gap[], newest: readonly Gap[]): Gap[] =>
  gaps.filter((gap) => !gap.absent || newest.some(({ venue, absent }) => absent && venue === gap.venue));

/** By the Prime's name. `end` is the newest indexed second. */
export async function gapsAt(
  backend: Backend,
  primes: readonly Prime[],
  at: number,
  end: number,
): Promise<Map<string, Gap[]>> {
  const names = primes.map(({ name }) => name);
  const [then, newest] = await Promise.all([
    rowsAsOf<GapRow>(backend, "gap_change", names, at),
    at === end ? undefined : rowsAsOf<GapRow>(backend, "gap_change", names, end),
  ]);
  return new Map(
    names.map((name) => [
      name,
      inHindsight(parseGaps(then.get(name)), parseGaps((newest ?? then).get(name))),
    ]),
  );
}

/** Returns a test of whether a stretch of `[from, to)` had no gap. Stretches must be asked about in order. */
export async function completenessBetween(
  backend: Backend,
  prime: Prime,
  from: number,
  to: number,
  end: number,
): Promise<(start: number, stop: number) => boolean> {
  const { database, schema } = backend;
  const [rows, newest] = await Promise.all([
    database.query<GapRow>(
      `select timestamp, gaps from ${schema}.gap_change where prime = $1 and timestamp < $3
       and timestamp >= coalesce((select max(timestamp) from ${schema}.gap_change where prime = $1 and timestamp <= $2), 0)
       order by timestamp`,
      [prime.name, from, Math.min(to, end + 1)],
    ),
    rowsAsOf<GapRow>(backend, "gap_change", [prime.name], end),
  ]);
  const newestGaps = parseGaps(newest.get(prime.name));
  const incomplete = rows.flatMap((row, index) =>
    inHindsight(parseGaps(row), newestGaps).length > 0
      ? [
          {
            start: Number(row.timestamp),
            stop: Number(rows[index + 1]?.timestamp ?? Number.POSITIVE_INFINITY),
          },
        ]
      : [],
  );
  let next = 0;
  return (start, stop) => {
    while ((incomplete[next]?.stop ?? Number.POSITIVE_INFINITY) <= start) next++;
    return (incomplete[next]?.start ?? Number.POSITIVE_INFINITY) >= stop;
  };
}
