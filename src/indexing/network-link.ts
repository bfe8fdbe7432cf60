import { BlockReads } from "../chain/block-reads.js";
import type { RpcRequest } from "../chain/endpoint.js";
import { createLogFetcher, type LogQuery } from "../chain/logs.js";
import { ReadCache } from "../chain/read-cache.js";
import type { Rpc } from "../chain/rpc.js";
import type { Database } from "../database/database.js";
import { type ChainVenue, indexedVenues, type Network, type Plan } from "../deployment/plan.js";
import { LookAhead } from "./look-ahead.js";
import { createRouter, type Router } from "./router.js";

/** One network's connection, as Ponder and the handlers share it. */
export interface NetworkLink {
  network: Network;
  venues: ChainVenue[];
  router: Router;
  reads: BlockReads;
  lookAhead: LookAhead;
  /** For Ponder's own requests. */
  ponderRpc: Rpc;
}

/** More than the depth to which Ponder follows a reorg on any chain. */
const FINAL_DEPTH = 300;

export function createNetworkLink(plan: Plan, network: Network, rpc: Rpc, database: Database): NetworkLink {
  const venues = indexedVenues(plan).filter((venue) => venue.network === network);
  const router = createRouter(venues);
  const fetchLogs = createLogFetcher(rpc);
  const reads = new BlockReads(rpc, fetchLogs, new ReadCache(database, network.chainId));
  const lookAhead = new LookAhead(network, router, reads);
  const pendingHeads = new Map<string, Promise<unknown>>();

  /** Ponder polls on a timer, so during an outage its polls would pile up, each retrying. */
  function fetchHead(request: RpcRequest): Promise<unknown> {
    const key = JSON.stringify(request.params);
    const pending = pendingHeads.get(key) ?? rpc(request).finally(() => pendingHeads.delete(key));
    pendingHeads.set(key, pending);
    return pending.then((head) => {
      lookAhead.noteFinalBlock(Number((head as { number: string }).number) - FINAL_DEPTH);
      return head;
    });
  }

  async function ponderRpc(request: RpcRequest): Promise<unknown> {
    const [first] = (request.params ?? []) as unknown[];
    if (first === "latest") return fetchHead(request);
    if (request.method !== "eth_getLogs" || "blockHash" in (first as object)) return rpc(request);
    // Ponder asks for a range only in a backfill, and only up to its final block.
    const { address, topics, fromBlock, toBlock } = first as LogQuery;
    const logs = await fetchLogs({ address, topics, fromBlock: Number(fromBlock), toBlock: Number(toBlock) });
    lookAhead.noteFinalBlock(Number(toBlock));
    lookAhead.noteFinalLogs(logs);
    return logs;
  }

  return { network, venues, router, reads, lookAhead, ponderRpc };
}
