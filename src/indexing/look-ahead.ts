import type { BlockReads } from "../chain/block-reads.js";
import type { RawLog } from "../chain/logs.js";
import type { Network } from "../deployment/plan.js";
import type { Route, Router } from "./router.js";

/** Enough to hide a round trip. More would only make the guesses older. */
const LOG_BLOCKS_AHEAD = 32;
const HEARTBEATS_AHEAD = 8;

/**
 * Handlers run one at a time, so each read would cost a whole round trip. In a backfill Ponder fetches
 * logs long before it handles them, which tells what will be read and at which blocks.
 */
export class LookAhead {
  /** Latest first. */
  private upcoming: { blockNumber: number; route: Route }[] = [];
  private isSorted = true;
  private readonly started: number[] = [];
  private heartbeatsStartedTo = 0;

  constructor(
    private readonly network: Network,
    private readonly router: Router,
    private readonly reads: BlockReads,
  ) {}

  noteFinalLogs(logs: readonly RawLog[]): void {
    for (const log of logs) {
      const blockNumber = Number(log.blockNumber);
      for (const route of this.router(log, blockNumber)) {
        if (route.subscription.apply) continue;
        this.upcoming.push({ blockNumber, route });
        this.isSorted = false;
      }
    }
  }

  afterLog(blockNumber: number, willRead: (route: Route) => boolean): void {
    if (!this.isSorted) this.upcoming.sort((a, b) => b.blockNumber - a.blockNumber);
    this.isSorted = true;
    while ((this.started[0] ?? Number.POSITIVE_INFINITY) <= blockNumber) this.started.shift();
    for (let next = this.upcoming.at(-1); next; next = this.upcoming.at(-1)) {
      const isSameBlock = next.blockNumber === this.started.at(-1);
      if (next.blockNumber > blockNumber) {
        if (!this.reads.isCold || (this.started.length >= LOG_BLOCKS_AHEAD && !isSameBlock)) return;
        if (!isSameBlock) this.started.push(next.blockNumber);
        if (willRead(next.route)) this.reads.readAhead(next.blockNumber, [next.route.venue.id]);
      }
      this.upcoming.pop();
    }
  }

  afterHeartbeat(blockNumber: number, tasks: readonly string[]): void {
    if (!this.reads.isCold) return;
    const step = this.network.heartbeatBlocks;
    const last = Math.min(this.reads.finalBlock(), blockNumber + HEARTBEATS_AHEAD * step);
    for (let next = Math.max(blockNumber, this.heartbeatsStartedTo) + step; next <= last; next += step) {
      this.reads.readAhead(next, tasks);
      this.heartbeatsStartedTo = next;
    }
  }
}
