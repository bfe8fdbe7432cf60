import { SETTINGS } from "../../src/settings/declarations.js";
import { compare, count, type Row, seconds } from "../report.js";
import { type Backfill, backfill, type Job } from "../run/backfill.js";
import { type Context, within } from "../run/context.js";
import { createDatabase } from "../run/database.js";
import { type Source, startHistory } from "../run/source.js";

/** The baseline at the default budget is what keeps this small. */
const LOGS = 2_000;

async function measureAt(context: Context, source: Source): Promise<Row[]> {
  const run = (app: Job["app"]): Promise<Backfill> =>
    within(context, async (inner) =>
      backfill(inner, {
        app,
        source,
        database: await createDatabase(inner),
        label: `cold-${context.budget}`,
      }),
    );
  const [floor, ours, baseline] = [await run("floor"), await run("ours"), await run("baseline")];
  const setting = `${count(source.world.spec.logs)} logs at ${count(context.budget)} requests/s`;
  return [
    {
      ...compare(`Cold backfill, ${setting}`, seconds, ours.seconds, ["baseline", baseline.seconds]),
      ratio: baseline.seconds / ours.seconds,
      target: { atLeast: 5 },
    },
    compare("The same, against the floor", seconds, ours.seconds, ["floor", floor.seconds], 1.5),
    compare("Its RPC requests", count, ours.requests, ["floor", floor.requests], 1.2),
    compare("The same, against the baseline", count, ours.requests, ["baseline", baseline.requests]),
    compare("Its start-up, left out above", seconds, ours.startUpSeconds, ["floor", floor.startUpSeconds]),
  ];
}

/** At the chosen budget and at the product's default, because the budget decides the ratios. */
export async function measureCold(context: Context): Promise<Row[]> {
  const source = await startHistory(context, context.scaled(LOGS, 100));
  const rows: Row[] = [];
  for (const budget of new Set([context.budget, Number(SETTINGS.rpcRequestsPerSecond.default)])) {
    rows.push(...(await measureAt({ ...context, budget }, source)));
  }
  return rows;
}
