import { compare, count, megabytes, type Row, seconds } from "../report.js";
import { type Backfill, backfill, type Job } from "../run/backfill.js";
import { type Context, within } from "../run/context.js";
import { createDatabase } from "../run/database.js";
import { startHistory } from "../run/source.js";

const LOGS = 100_000;

type Stage = Pick<Job, "source" | "database">;

const stageOf = async (context: Context, logs: number): Promise<Stage> => ({
  source: await startHistory(context, logs),
  database: await createDatabase(context),
});

/** A changed limit makes a new build, as an upgrade does. */
const REINDEXING = { label: "reindex", edits: { warningRatio: "0.11" } };

/** Ten times the logs from cold, and then a re-index from the cache that the larger run has filled. */
export async function measureGrowth(context: Context): Promise<Row[]> {
  const tenth = context.scaled(LOGS / 10, 100);
  const runSmall = (app: Job["app"]): Promise<Backfill> =>
    within(context, async (inner) =>
      backfill(inner, { ...(await stageOf(inner, tenth)), app, label: "small" }),
    );
  const [floor, small] = [await runSmall("floor"), await runSmall("ours")];
  const stage = await stageOf(context, 10 * tenth);
  const large = await backfill(context, { ...stage, app: "ours", label: "large" });
  // Else autovacuum would do this in the middle of one of the runs.
  await stage.database.query("vacuum analyze");
  const reindex = (app: Job["app"]): Promise<Backfill> => backfill(context, { ...stage, ...REINDEXING, app });
  const [upsert, ours, append] = [await reindex("upsert"), await reindex("ours"), await reindex("append")];

  const [many, few] = [`${count(10 * tenth)} logs`, `${count(tenth)} logs`];
  const supervisorOf = ({ supervisor }: Backfill): number => supervisor?.peakMegabytes ?? Number.NaN;
  return [
    // Ponder's first ranges of logs are narrow, which pads the floor's requests in a shorter history.
    compare(
      `Cold backfill, ${few} at ${count(context.budget)} requests/s`,
      seconds,
      small.seconds,
      ["floor", floor.seconds],
      1.5,
    ),
    compare("Its RPC requests", count, small.requests, ["floor", floor.requests], 1.2),
    compare(`Re-index from cache, ${many}`, seconds, ours.seconds, ["one upsert a log", upsert.seconds], 3),
    compare("The same, against a new row a log", seconds, ours.seconds, ["new rows", append.seconds]),
    compare("Its RPC requests", count, ours.requests, ["one upsert a log", upsert.requests]),
    compare(`Cold backfill, ${many}`, seconds, large.seconds, [few, small.seconds], 11),
    compare(
      "Its indexer's peak memory",
      megabytes,
      large.indexer.peakMegabytes,
      [few, small.indexer.peakMegabytes],
      1.5,
    ),
    compare("Its supervisor's peak memory", megabytes, supervisorOf(large), [few, supervisorOf(small)]),
  ];
}
