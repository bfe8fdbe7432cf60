import type { Handler } from "hono";
import { z } from "zod/v4";
import { time } from "../../input/fields.js";
import { formatDecimal } from "../../rules/decimal.js";
import { CONSTRAINTS } from "../../rules/figures.js";
import { findPrime } from "../../rules/prime.js";
import { RULEBOOKS } from "../../rules/rulebooks.js";
import { csvLine } from "../../support/csv.js";
import { isoTime } from "../../support/time.js";
import { type ApiOptions, backendOf } from "../backend.js";
import { rangeOf, readProgress } from "../queries/progress.js";
import { readSlackSeries, type SlackPoint } from "../queries/series.js";
import { choice, parseInput } from "./input.js";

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
  prime: z.string("is missing"),
  constraint: choice(CONSTRAINTS),
  rulebook: choice(RULEBOOKS).default("spec"),
  interval: choice(["CHANGE", "HOUR", "DAY"]).default("CHANGE"),
  from: time.optional(),
  to: time.optional(),
});

/** A whole slack series, a chunk at a time as the client takes it. */
export const slackSeriesCsv =
  (options: ApiOptions): Handler =>
  async ({ req }) => {
    const query = parseInput(querySchema, req.query());
    const backend = backendOf(options);
    const request = { ...query, prime: findPrime(query.prime, backend.plan.primes), first: ROWS_PER_CHUNK };
    const range = rangeOf(await readProgress(backend));
    // Read before the reply starts, so that bad input still gets its status code.
    let page = await readSlackSeries(backend, range, request);

    const line = ({ timestamp, slack, min, max, threshold, status, complete }: SlackPoint): string => {
      const figures = [slack, min, max, threshold].map((value) => formatDecimal(value));
      return csvLine([
        isoTime(timestamp),
        timestamp,
        request.prime.name,
        query.rulebook.toUpperCase(),
        query.constraint,
        ...figures,
        status,
        complete,
      ]);
    };
    const encoder = new TextEncoder();
    const body = new ReadableStream<Uint8Array>({
      start: (controller) => controller.enqueue(encoder.encode(csvLine(HEADER))),
      async pull(controller) {
        controller.enqueue(encoder.encode(page.items.map(line).join("")));
        if (!page.pageInfo.hasNextPage) return controller.close();
        // A failure here breaks the connection, so a cut file cannot pass for a whole one.
        page = await readSlackSeries(backend, range, {
          ...request,
          after: page.pageInfo.endCursor ?? undefined,
        });
      },
    });
    const name = [backend.plan.spec.demo ? "demo" : [], request.prime.name, query.rulebook, query.constraint]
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
