import type { LogSource } from "../../src/indexing/sources.js";
import { DAY } from "../../src/support/time.js";
import type { Sample } from "./sample.js";

export interface Workload {
  startBlock: number;
  head: number;
  heartbeatBlocks: number;
  /** The requests that read every venue, price and debt once. */
  heartbeatReads: number;
  /** The start block of each merged query for logs. */
  queryStarts: readonly number[];
  logRange: number;
  pollingIntervalMs: number;
  sample: Sample;
}

/** In RPC requests, but for the two counts of blocks. */
export interface Estimate {
  sampledBlocks: number;
  backfillBlocks: number;
  backfill: number;
  liveDay: number;
}

export const ESTIMATE_METHOD = [
  "Backfill: up to four eth_getLogs for each range, one block for each heartbeat and for each block",
  "with a matching log, and the reads at those blocks. Live day: every block, its logs, a poll at each",
  "interval, and the reads. The block time and the share of matching blocks come from the newest blocks, so",
  "expect the right order of magnitude and no more. Time is the least that the request budget allows.",
];

/** Sources that filter on the same topic share a request. */
export function queryStartsOf(sources: readonly LogSource[]): number[] {
  const starts = new Map<number, number>();
  for (const {
    abi: [event],
    filter,
    startBlock,
  } of sources) {
    const topic = event.inputs
      .filter(({ indexed }) => indexed)
      .findIndex(({ name }) => filter?.args[name ?? ""]);
    starts.set(topic, Math.min(startBlock, starts.get(topic) ?? startBlock));
  }
  return [...starts.values()];
}

export function estimateRequests(workload: Workload): Estimate {
  const { head, heartbeatBlocks, heartbeatReads, logRange, sample } = workload;
  const scaled = (count: number, blocks: number): number => Math.ceil((count * blocks) / sample.blocks);

  const backfillBlocks = head - workload.startBlock + 1;
  const logQueries = workload.queryStarts.reduce(
    (total, start) => total + Math.ceil(Math.max(0, head - start + 1) / logRange),
    0,
  );
  const heartbeats = Math.ceil(backfillBlocks / heartbeatBlocks);
  const backfill =
    logQueries +
    heartbeats * (1 + heartbeatReads) +
    scaled(sample.logBlocks + sample.readBlocks, backfillBlocks);

  const dayBlocks = Math.ceil((DAY * sample.blocks) / sample.seconds);
  const polls = Math.ceil((DAY * 1000) / workload.pollingIntervalMs);
  const liveDay =
    2 * dayBlocks +
    polls +
    Math.ceil(dayBlocks / heartbeatBlocks) * heartbeatReads +
    scaled(sample.readBlocks, dayBlocks);
  return { sampledBlocks: sample.blocks, backfillBlocks, backfill, liveDay };
}
