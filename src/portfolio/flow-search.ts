import { decodeEventLog, zeroHash } from "viem";
import { z } from "zod/v4";
import { searchBlocks } from "../chain/block-search.js";
import { type BlockRef, fetchBlock, quantity } from "../chain/blocks.js";
import { RpcFault } from "../chain/endpoint.js";
import { LogRanges } from "../chain/log-ranges.js";
import type { Log } from "../chain/log-reply.js";
import { ReadFailure } from "../chain/reader.js";
import type { Rpc } from "../chain/rpc.js";
import type { Network, Plan } from "../deployment/plan.js";
import { filtersOf } from "../follower/watchlist.js";
import { all } from "../support/async.js";
import { entryOf } from "../support/collections.js";
import { HOUR } from "../support/time.js";
import type { BlindSpot, FlowEvent, FlowScope } from "./flows.js";
import { eventsOf, type Listener, listenersOf, routerOf, topicsOf } from "./listeners.js";

/** What the logs of one network gave for one scope. */
export interface FlowSearch extends BlindSpot {
  /** The first second that was searched. */
  from: number;
  /** It began later than the scope needs, where history's own flows end. */
  isShort: boolean;
  events: FlowEvent[];
  /** A later search takes up at this block. A reorg may yet replace those after it. */
  resumeAt: number;
  /** How many blocks that is behind the head. */
  overlap: number;
}

export interface SearchOptions {
  plan: Plan;
  network: Network;
  rpc: Rpc;
  head: BlockRef;
  /** For each scope. */
  maxRequests: number;
  /** All up to this second is known already. */
  knownTo?: number | undefined;
  previous?: readonly FlowSearch[] | undefined;
}

const REORG_SECONDS = 1_200;
const RETRY_SECONDS = 600;
const REFUSALS = 3;

const firstBlockSchema = z.object({ number: quantity, parentHash: z.literal(zeroHash) });

/** A chain need not begin at block zero. A node that has pruned its first blocks shows a parent, and counts as zero. */
async function genesisOf(rpc: Rpc): Promise<number> {
  const request = { method: "eth_getBlockByNumber", params: ["earliest", false] };
  const reply = await rpc(request, { refusals: 1 }).catch((error: unknown) =>
    error instanceof RpcFault ? undefined : Promise.reject(error),
  );
  return firstBlockSchema.safeParse(reply).data?.number ?? 0;
}

async function fetchEvents(
  rpc: Rpc,
  listeners: readonly Listener[],
  from: number,
  to: number,
): Promise<FlowEvent[]> {
  if (from > to) return [];
  const interests = listeners.map((listener) => ({
    address: listener.address,
    topics: topicsOf(listener),
    startBlock: from,
  }));
  const { logs, overfull } = await new LogRanges(rpc).fetch({
    filters: filtersOf(interests),
    from,
    to,
    refusals: REFUSALS,
  });
  if (overfull.length > 0) throw new ReadFailure("a block has more logs than the node returns");
  const route = routerOf(listeners);
  const headers = new Map<number, Promise<BlockRef>>();

  async function decode(log: Log): Promise<FlowEvent[]> {
    const { blockNumber: number, transactionHash, data } = log;
    const heard = route(log, number);
    if (!heard[0]) return [];
    const { args } = decodeEventLog({ abi: [heard[0].event], data, topics: log.topics as [] });
    const timestamp =
      log.blockTimestamp || (await entryOf(headers, number, () => fetchBlock(rpc, number))).timestamp;
    return eventsOf(heard, { id: logIdOf(log), block: { number, timestamp }, args, transactionHash });
  }
  return (await all(logs.map(decode))).flat();
}

export const logIdOf = ({
  transactionHash,
  logIndex,
}: {
  transactionHash: string | undefined;
  logIndex: number;
}): string => `${transactionHash} ${logIndex}`;

async function searchScope(scope: FlowScope, options: SearchOptions): Promise<FlowSearch[]> {
  const { plan, network, head, knownTo = 0 } = options;
  const listeners = listenersOf(plan).filter(
    ({ scope: own, wallet, since }) =>
      own === scope &&
      wallet.network === network &&
      wallet.startBlock <= head.number &&
      since(head.timestamp) !== undefined,
  );
  if (listeners.length === 0) return [];
  const previous = options.previous?.find((search) => search.scope === scope);
  if (previous?.problem && head.timestamp < previous.from + RETRY_SECONDS)
    return [{ ...previous, at: head.timestamp }];

  let spent = 0;
  const rpc: Rpc = async (request, requestOptions) => {
    if (++spent > options.maxRequests) throw new ReadFailure("only a long search of logs could find them");
    return options.rpc(request, requestOptions);
  };
  const subject = { network: network.name, scope, at: head.timestamp };

  async function resume({ from, isShort, resumeAt, overlap, events }: FlowSearch): Promise<FlowSearch> {
    const newer = await fetchEvents(rpc, listeners, resumeAt, head.number);
    const kept = events.filter(({ blockNumber }) => blockNumber < resumeAt);
    return {
      ...subject,
      from,
      isShort,
      overlap,
      resumeAt: Math.max(resumeAt, head.number - overlap),
      events: [...kept, ...newer],
    };
  }

  async function begin(): Promise<FlowSearch> {
    const needed = Math.min(...listeners.flatMap(({ since }) => since(head.timestamp) ?? []));
    const from = Math.max(needed, knownTo);
    const starts = listeners.map(({ wallet }) => wallet.config.startBlock ?? 0);
    const lowest = Math.max(
      Math.min(...starts),
      network.emptyBeforeStart ? network.startBlock : await genesisOf(rpc),
    );
    // Arrivals are sought an hour further back, so that none is missed whose departure is found.
    const first = await searchBlocks((number) => fetchBlock(rpc, number), head, from - HOUR, lowest);
    const number = first?.number ?? lowest;
    const pace = first
      ? (head.number - number) / (head.timestamp - first.timestamp)
      : Number.POSITIVE_INFINITY;
    const overlap = Math.ceil(Math.min(head.number - number, (pace || 0) * REORG_SECONDS));
    const found = await fetchEvents(rpc, listeners, number, head.number);
    const events = found.filter(({ type, at }) => type !== "departure" || at >= from);
    return { ...subject, from, isShort: from > needed, overlap, resumeAt: head.number - overlap, events };
  }

  try {
    return [await (previous && !previous.problem ? resume(previous) : begin())];
  } catch (error) {
    if (!(error instanceof ReadFailure || error instanceof RpcFault)) throw error;
    const problem =
      error instanceof ReadFailure ? error.message : "the node does not give the logs that show them";
    // A search that went well before is tried again at once.
    const from = previous && !previous.problem ? 0 : head.timestamp;
    return [{ ...subject, problem, from, isShort: false, overlap: 0, resumeAt: 0, events: [] }];
  }
}

/** Finds what is under way at a block, and each loan's flows since its declaration. What it cannot find is a `problem`. */
export const searchFlows = async (options: SearchOptions): Promise<FlowSearch[]> =>
  (await all([searchScope("bridges", options), searchScope("loans", options)])).flat();

export const blindSpotsOf = (searches: readonly FlowSearch[]): BlindSpot[] =>
  searches.flatMap(({ network, scope, at, problem }) => (problem ? { network, scope, at, problem } : []));
