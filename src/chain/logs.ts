import { type Address, type Hex, numberToHex } from "viem";
import { RpcFault } from "./endpoint.js";
import type { Rpc } from "./rpc.js";

export interface LogQuery {
  address?: Address | Address[] | undefined;
  topics?: (Hex | Hex[] | null)[] | undefined;
  fromBlock: number;
  toBlock: number;
}

export interface RawLog {
  address: Address;
  topics: Hex[];
  blockNumber: Hex;
}

export type FetchLogs = (query: LogQuery) => Promise<RawLog[]>;

/** A limit may come from one dense stretch of logs, so a wider span is tried again after this many requests. */
const WIDEN_AFTER = 200;
const PARALLEL_PARTS = 16;

/** Fetches any range of logs, in parts as small as the provider demands. */
export function createLogFetcher(rpc: Rpc): FetchLogs {
  let maxSpan = Number.POSITIVE_INFINITY;
  let successes = 0;

  async function fetchInParts(query: LogQuery): Promise<RawLog[]> {
    const parts: RawLog[][] = [];
    for (let fromBlock = query.fromBlock; fromBlock <= query.toBlock; ) {
      const batch: Promise<RawLog[]>[] = [];
      for (; batch.length < PARALLEL_PARTS && fromBlock <= query.toBlock; fromBlock += maxSpan) {
        batch.push(
          fetchLogs({ ...query, fromBlock, toBlock: Math.min(query.toBlock, fromBlock + maxSpan - 1) }),
        );
      }
      parts.push(...(await Promise.all(batch)));
    }
    return parts.flat();
  }

  async function fetchLogs(query: LogQuery): Promise<RawLog[]> {
    const span = query.toBlock - query.fromBlock + 1;
    if (span > maxSpan) return fetchInParts(query);
    try {
      const range = { fromBlock: numberToHex(query.fromBlock), toBlock: numberToHex(query.toBlock) };
      const logs = (await rpc(
        { method: "eth_getLogs", params: [{ ...query, ...range }] },
        { splittable: span > 1 },
      )) as RawLog[];
      if (span === maxSpan && ++successes % WIDEN_AFTER === 0) maxSpan = Math.ceil(maxSpan * 1.25);
      return logs;
    } catch (error) {
      if (!(error instanceof RpcFault) || error.kind !== "range" || span === 1) throw error;
      maxSpan = Math.min(maxSpan, Math.ceil(span / 2));
      return fetchInParts(query);
    }
  }

  return fetchLogs;
}
