import { setTimeout as sleep } from "node:timers/promises";
import { SETTINGS } from "../../src/settings/declarations.js";
import { compare, milliseconds, type Row } from "../report.js";
import { startIndexing } from "../run/backfill.js";
import { checkTotals, type ServedTotals, TOTALS_FIELDS } from "../run/checks.js";
import { type Context, note } from "../run/context.js";
import { createDatabase } from "../run/database.js";
import { ask } from "../run/graphql.js";
import { startSource } from "../run/source.js";
import { percentile } from "../run/timing.js";
import { blockAt, MAINNET, START_TIME } from "../source/chains.js";
import { CHAIN_SECOND_MS } from "../source/protocol.js";
import type { World } from "../source/world.js";

const BLOCKS = 10;
/** So many that nearly every block of the slowest chain changes a figure. */
const LOGS_A_SECOND = 1;
const HEAD_TIME = START_TIME + 80 * MAINNET.blockSeconds;
const WATCH_EVERY_MS = 20;
const GRACE_SECONDS = 60;

interface Sighting {
  at: number;
  /** Of the slowest chain. */
  block: number;
  indexedTo: number;
  assessedAt: number;
}

async function look(world: World, url: string): Promise<Sighting> {
  const { freshness, assessments } = await ask<{
    freshness: { indexedTo: number; networks: { blockNumber: number | null }[] };
    assessments: ServedTotals[];
  }>(url, `{ freshness { indexedTo networks { blockNumber } } assessments { ${TOTALS_FIELDS} } }`);
  const at = Date.now();
  for (const assessment of assessments) checkTotals(world, assessment);
  const assessedAt = assessments[0]?.timestamp ?? 0;
  return { at, block: freshness.networks[0]?.blockNumber ?? 0, indexedTo: freshness.indexedTo, assessedAt };
}

/** From a block's appearance at the source to the first reply that shows it. Every reply's figures are checked. */
export async function measureLive(context: Context): Promise<Row[]> {
  const times = Array.from(
    { length: context.scaled(BLOCKS, 2) },
    (_, index) => HEAD_TIME + (1 + index) * MAINNET.blockSeconds,
  );
  const last = Math.max(...times);
  const seconds = last + GRACE_SECONDS - START_TIME;
  const spec = { seed: context.seed, seconds, logs: seconds * LOGS_A_SECOND };
  const source = await startSource(context, { world: spec, headTime: HEAD_TIME });
  const { world } = source;
  const { url = "" } = await startIndexing(context, {
    app: "ours",
    source,
    database: await createDatabase(context),
    label: "live",
  });

  // The backfill ends at the final blocks. Catching up on the rest is not latency.
  for (
    const deadline = Date.now() + GRACE_SECONDS * 1000;
    (await look(world, url)).indexedTo < HEAD_TIME - 1;
    await sleep(WATCH_EVERY_MS)
  ) {
    if (Date.now() > deadline) throw new Error("The API did not reach the newest blocks.");
  }
  const startedAt = await source.startClock();
  const appearsAt = (time: number): number => startedAt + (time - HEAD_TIME) * CHAIN_SECOND_MS;
  const sightings: Sighting[] = [];
  while ((sightings.at(-1)?.assessedAt ?? 0) < last) {
    if (Date.now() > appearsAt(last + GRACE_SECONDS))
      throw new Error("The API stopped following the chains.");
    sightings.push(await look(world, url));
    await sleep(WATCH_EVERY_MS);
  }

  function p95(shows: (sighting: Sighting, time: number) => boolean): number {
    const delays = times.map(
      (time) => (sightings.find((seen) => shows(seen, time))?.at ?? Number.NaN) - appearsAt(time),
    );
    note(`live, in ms: ${delays.join(" ")}`);
    return percentile(delays, 95);
  }
  const toFreshness = p95(
    ({ block, indexedTo }, time) => block >= blockAt(MAINNET, time) && indexedTo >= time - 1,
  );
  const toFigures = p95(({ assessedAt }, time) => assessedAt >= time);
  const interval: [string, number] = ["polling interval", Number(SETTINGS.pollingIntervalMs.default)];
  return [
    compare("Slowest chain's block to `freshness`: p95", milliseconds, toFreshness, interval, 2),
    compare(
      `To its own change in \`assessments\`, with ${MAINNET.blockSeconds} s blocks: p95`,
      milliseconds,
      toFigures,
      interval,
      2,
    ),
  ];
}
