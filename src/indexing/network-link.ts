import { BlockReads } from "../chain/block-reads.js";
import { createLogFetcher } from "../chain/logs.js";
import { ReadCache } from "../chain/read-cache.js";
import type { Rpc } from "../chain/rpc.js";
import type { Database } from "../database/database.js";
import { type ChainVenue, indexedVenues, type Network, type Plan } from "../deployment/plan.js";
import { PonderRequests } from "../ponder/requests.js";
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

export function createNetworkLink(plan: Plan, network: Network, rpc: Rpc, database: Database): NetworkLink {
  const venues = indexedVenues(plan).filter((venue) => venue.network === network);
  const router = createRouter(venues);
  const fetchLogs = createLogFetcher(rpc);
  const requests = new PonderRequests(rpc, fetchLogs);
  const reads = new BlockReads(
    rpc,
    fetchLogs,
    new ReadCache(database, network.chainId),
    () => requests.finalBlock,
  );
  const lookAhead = new LookAhead(network, router, reads);
  requests.onFinalLogs = (logs) => lookAhead.noteFinalLogs(logs);
  return { network, venues, router, reads, lookAhead, ponderRpc: requests.send };
}
