import { encodeEventTopics } from "viem";
import { type BlockRef, fetchBlock } from "../../src/chain/blocks.js";
import { RpcFault } from "../../src/chain/endpoint.js";
import { createLogFetcher } from "../../src/chain/logs.js";
import type { Rpc } from "../../src/chain/rpc.js";
import type { ChainVenue } from "../../src/deployment/plan.js";
import { createRouter } from "../../src/indexing/router.js";
import type { LogSource } from "../../src/indexing/sources.js";
import { all } from "../../src/support/async.js";
import { unique } from "../../src/support/collections.js";

const SAMPLE_SIZES = [10_000, 1_000, 100, 10, 1];
/** On a narrow log range, the sample shrinks so that it costs no more than this for each source. */
const MAX_REQUESTS_PER_SOURCE = 4;

/** What the newest blocks held. */
export interface Sample {
  blocks: number;
  seconds: number;
  /** Blocks with a log that the indexer follows. */
  logBlocks: number;
  /** Those of them in which a log can make it read a venue again. */
  readBlocks: number;
}

/** The furthest block before the head that the node still has, among the sample sizes. */
async function earlierBlock(rpc: Rpc, head: number, maxSize: number): Promise<BlockRef | undefined> {
  for (const size of unique(SAMPLE_SIZES.map((size) => Math.min(size, maxSize)))) {
    try {
      return await fetchBlock(rpc, head - size);
    } catch (error) {
      if (!(error instanceof RpcFault) || error.kind === "outage") throw error;
    }
  }
  return undefined;
}

/** Undefined on a chain that has no earlier block to measure from. */
export async function takeSample(
  rpc: Rpc,
  head: BlockRef,
  logRange: number,
  sources: readonly LogSource[],
  venues: readonly ChainVenue[],
): Promise<Sample | undefined> {
  const before = await earlierBlock(
    rpc,
    head.number,
    Math.min(head.number, logRange * MAX_REQUESTS_PER_SOURCE),
  );
  if (!before || before.number === head.number) return undefined;
  const fetchLogs = createLogFetcher(rpc);
  const range = { fromBlock: before.number + 1, toBlock: head.number };
  const found = await all(
    sources.map(({ abi, address, filter }) =>
      fetchLogs({ address, topics: encodeEventTopics({ abi, args: filter?.args }), ...range }),
    ),
  );
  const logs = found.flat();
  const route = createRouter(venues);
  const rereads = logs.filter((log) =>
    route(log, head.number).some(({ subscription }) => !subscription.apply),
  );
  return {
    blocks: head.number - before.number,
    // Fast chains put several blocks in one second.
    seconds: Math.max(1, head.timestamp - before.timestamp),
    logBlocks: unique(logs.map(({ blockNumber }) => blockNumber)).length,
    readBlocks: unique(rereads.map(({ blockNumber }) => blockNumber)).length,
  };
}
