import { DAY, HOUR } from "../../../src/support/time.js";
import type { Period } from "../state/period.js";
import { readPages, request } from "./client.js";
import type { BreachSpan, Constraint, Figures, Interval, Rulebook, SlackPoint } from "./types.js";

const SERIES = `query Series(
  $prime: String!, $rulebook: Rulebook, $constraint: Constraint!, $interval: Interval,
  $from: Timestamp, $to: Timestamp, $after: String
) {
  page: slackSeries(
    prime: $prime, rulebook: $rulebook, constraint: $constraint, interval: $interval,
    from: $from, to: $to, after: $after, first: 10000
  ) {
    items { timestamp slack min max complete }
    pageInfo { endCursor hasNextPage }
  }
}`;

const SPANS = `query BreachSpans($prime: String, $rulebook: Rulebook, $from: Timestamp, $to: Timestamp, $after: String) {
  page: breaches(prime: $prime, rulebook: $rulebook, from: $from, to: $to, after: $after, first: 1000) {
    items { constraint openedAt closedAt }
    pageInfo { endCursor hasNextPage }
  }
}`;

const OPENING = `query Opening($prime: String!, $rulebook: Rulebook, $from: Timestamp) {
  assessment(prime: $prime, rulebook: $rulebook, at: $from) { complete slacks { constraint slack } }
}`;

const PAGE_TIMEOUT_MS = 30_000;

export interface Subject {
  prime: string;
  rulebook: Rulebook;
}

export interface Series extends Subject, Period {
  constraint: Constraint;
  interval: Interval;
  points: SlackPoint[];
  breaches: Period[];
  /** The hours or days in which the figures had a gap. */
  gaps: Period[];
}

/** The finest step that keeps a series to some thousands of points. */
function intervalFor({ from, to }: Period): Interval {
  if (to - from <= 6 * HOUR) return "CHANGE";
  return to - from <= 100 * DAY ? "HOUR" : "DAY";
}

function gapsIn(buckets: readonly SlackPoint[], size: number): Period[] {
  const gaps: Period[] = [];
  for (const { timestamp } of buckets.filter(({ complete }) => !complete)) {
    const last = gaps.at(-1);
    if (last?.to === timestamp) last.to += size;
    else gaps.push({ from: timestamp, to: timestamp + size });
  }
  return gaps;
}

/** One series for each constraint, each read to its last page. */
export async function loadHistory(
  scope: Subject & Period,
  constraints: readonly Constraint[],
  signal: AbortSignal,
): Promise<Series[]> {
  const readAll = async <Item>(query: string, variables: object): Promise<Item[]> => {
    const { items } = await readPages<Item>((after) =>
      request(query, { ...scope, ...variables, after }, signal, PAGE_TIMEOUT_MS),
    );
    return items;
  };
  const interval = intervalFor(scope);
  const [spans, opening] = await Promise.all([
    readAll<BreachSpan>(SPANS, {}),
    interval === "CHANGE" ? request<{ assessment: Figures }>(OPENING, scope, signal) : undefined,
  ]);

  /** A list of changes lacks the value that the period began on. */
  async function changesOf(constraint: Constraint): Promise<SlackPoint[]> {
    const changes = await readAll<SlackPoint>(SERIES, { constraint, interval });
    const slack = opening?.assessment.slacks.find((each) => each.constraint === constraint)?.slack;
    if (!opening || slack == null || changes[0]?.timestamp === scope.from) return changes;
    const { complete } = opening.assessment;
    return [{ timestamp: scope.from, slack, min: slack, max: slack, complete }, ...changes];
  }

  return Promise.all(
    constraints.map(async (constraint): Promise<Series> => {
      // A gap can come and go with no change of the slack, so only buckets show them all.
      const step = interval === "DAY" ? "DAY" : "HOUR";
      const buckets = await readAll<SlackPoint>(SERIES, { constraint, interval: step });
      return {
        ...scope,
        constraint,
        interval,
        points: interval === "CHANGE" ? await changesOf(constraint) : buckets,
        gaps: gapsIn(buckets, step === "DAY" ? DAY : HOUR),
        breaches: spans
          .filter((span) => span.constraint === constraint)
          .map(({ openedAt, closedAt }) => ({ from: openedAt, to: closedAt ?? scope.to })),
      };
    }),
  );
}

export function csvUrlOf({ prime, rulebook, constraint, interval, from, to }: Series): string {
  const query = { prime, rulebook: rulebook.toLowerCase(), constraint, interval };
  return `slack-series.csv?${new URLSearchParams({ ...query, from: String(from), to: String(to) })}`;
}
