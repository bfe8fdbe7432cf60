import type { Handler } from "hono";
import { z } from "zod/v4";
import { time } from "../../input/fields.js";
import { formatDecimal } from "../../rules/decimal.js";
import { CONSTRAINTS } from "../../rules/figures.js";
import { findPrime } from "../../rules/prime.js";
import { RULEBOOKS } from "../../rules/rulebooks.js";
import { unique } from "../../support/collections.js";
import { csvLine } from "../../support/csv.js";
import { isoTime } from "../../support/time.js";
import { type ApiOptions, backendOf } from "../backend.js";
import { rangeOf, readProgress } from "../queries/progress.js";
import { readSlackSeries, type SlackPoint } from "../queries/series.js";
import { choice, parseQuery } from "./input.js";

const ROWS_PER_CHUNK = 2_000;
const HEADER = [
  "time",
  "timestamp",
  "prime",
  "rulebook",
  "constraint",
  "slack",
  "min",
  "max",
  "threshold",
  "status",
  "complete",
];

const querySchema = z.strictObject({
  prime: z.array(z.string(), "is missing"),
  constraint: z.array(choice(CONSTRAINTS), "is missing"),
  rulebook: choice(RULEBOOKS).default("spec"),
  interval: choice(["CHANGE", "HOUR", "DAY"]).default("CHANGE"),
  from: time.optional(),
  to: time.optional(),
});

function lineOf(
  { timestamp, slack, min, max, threshold, status, complete }: SlackPoint,
  labels: string[],
): string {
  const figures = [slack, min, max, threshold].map((value) => formatDecimal(value));
  return csvLine([isoTime(timestamp), timestamp, ...labels, ...figures, status, complete]);
}

/** Whole slack series, one after another, a chunk at a time as the client takes it. */
export const slackSeriesCsv =
  (options: ApiOptions): Handler =>
  async ({ req }) => {
    const query = parseQuery(querySchema, req.queries(), ["prime", "constraint"]);
    const backend = backendOf(options);
    const primes = unique(query.prime.map((name) => findPrime(name, backend.plan.primes)));
    const constraints = unique(query.constraint);
    const range = rangeOf(await readProgress(backend));

    async function* chunks(): AsyncGenerator<string, undefined> {
      for (const prime of primes) {
        for (const constraint of constraints) {
          const labels = [prime.name, query.rulebook.toUpperCase(), constraint];
          let after: string | undefined;
          do {
            const request = { ...query, prime, constraint, first: ROWS_PER_CHUNK, after };
            const { items, pageInfo } = await readSlackSeries(backend, range, request);
            yield items.map((point) => lineOf(point, labels)).join("");
            after = (pageInfo.hasNextPage && pageInfo.endCursor) || undefined;
          } while (after);
        }
      }
    }
    const pages = chunks();
    // Read before the reply starts, so that bad input still gets its status code.
    const first = await pages.next();
    const encoder = new TextEncoder();
    const body = new ReadableStream<Uint8Array>({
      start: (controller) => controller.enqueue(encoder.encode(csvLine(HEADER) + (first.value ?? ""))),
      async pull(controller) {
        // A failure here breaks the connection, so a cut file cannot pass for a whole one.
        const { done, value } = await pages.next();
        if (done) controller.close();
        else controller.enqueue(encoder.encode(value));
      },
    });
    const name = [
      backend.plan.spec.demo ? "demo" : [],
      primes.map(({ name }) => name),
      query.rulebook,
      constraints,
    ]
      .flat()
      .join("-");
    return new Response(body, {
      headers: {
        "content-type": "text/csv; charset=utf-8",
        "transfer-encoding": "chunked",
        "content-disposition": `attachment; filename="${name.toLowerCase().replace(/[^a-z0-9]+/g, "-")}.csv"`,
      },
    });
  };
