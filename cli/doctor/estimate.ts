import { DAY } from "../../src/support/time.js";
import type { Sample } from "./sample.js";

export interface Workload {
  startBlock: number;
  head: number;
  heartbeatBlocks: number;
  /** The requests that read every venue, price and debt once. */
  heartbeatReads: number;
  /** The start block of each of Ponder's log sources. */
  sourceStarts: readonly number[];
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
  "Backfill: one eth_getLogs for each log source and range, one block for each heartbeat and for each block",
  "with a matching log, and the reads at those blocks. Live day: every block, its logs, a poll at each",
  "interval, and the reads. The block time and the share of matching blocks come from the newest blocks, so",
  "expect the right order of magnitude and no more. Time is the least that the request budget allows.",
];

export function estimateRequests(workload: Workload): Estimate {
  const { head, heartbeatBlocks, heartbeatReads, logRange, sample } = workload;
  const scaled = (count: number, blocks: number): number => Math.ceil((count * blocks) / sample.blocks);

  const backfillBlocks = head - workload.startBlock + 1;
  const logQueries = workload.sourceStarts.reduce(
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
