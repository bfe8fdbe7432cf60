import type { RpcRequest } from "../chain/endpoint.js";
import type { FetchLogs, LogQuery, RawLog } from "../chain/logs.js";
import { mergeLogQueries } from "../chain/merged-logs.js";
import { asksForHead, type Rpc } from "../chain/rpc.js";

/** More than the depth to which Ponder follows a reorg on any chain. */
const FINAL_DEPTH = 300;

/** Serves Ponder's own requests for one chain, and learns from them which blocks are final. */
export class PonderRequests {
  finalBlock = 0;
  /** Hears of the logs of a backfill when they are fetched, long before they are handled. */
  onFinalLogs: ((logs: readonly RawLog[]) => void) | undefined;
  private readonly pendingHeads = new Map<string, Promise<unknown>>();
  private readonly fetchLogs: FetchLogs;

  constructor(
    private readonly rpc: Rpc,
    fetchLogs: FetchLogs,
  ) {
    this.fetchLogs = mergeLogQueries(fetchLogs);
  }

  /** Ponder polls on a timer, so during an outage its polls would pile up, each retrying. */
  private async fetchHead(request: RpcRequest): Promise<unknown> {
    const key = JSON.stringify(request.params);
    const pending =
      this.pendingHeads.get(key) ?? this.rpc(request).finally(() => this.pendingHeads.delete(key));
    this.pendingHeads.set(key, pending);
    const head = (await pending) as { number: string };
    this.finalBlock = Math.max(this.finalBlock, Number(head.number) - FINAL_DEPTH);
    return head;
  }

  /** Ponder asks for a range only in a backfill, and only up to its final block. */
  private async fetchRange({ address, topics, fromBlock, toBlock }: LogQuery): Promise<RawLog[]> {
    this.finalBlock = Math.max(this.finalBlock, Number(toBlock));
    const logs = await this.fetchLogs({
      address,
      topics,
      fromBlock: Number(fromBlock),
      toBlock: Number(toBlock),
    });
    this.onFinalLogs?.(logs);
    return logs;
  }

  readonly send = (request: RpcRequest): Promise<unknown> => {
    const [first] = (request.params ?? []) as unknown[];
    if (asksForHead(request)) return this.fetchHead(request);
    if (request.method === "eth_getLogs" && !("blockHash" in (first as object)))
      return this.fetchRange(first as LogQuery);
    const isFinal = request.method === "eth_getBlockByNumber" && Number(first) <= this.finalBlock;
    return this.rpc(request, { mayBeGone: !isFinal });
  };
}
