import type { BlockReads } from "../chain/block-reads.js";
import type { BlockId } from "../chain/pinned-rpc.js";
import type { Network } from "../deployment/plan.js";
import type { FollowedBlock } from "../follower/context.js";
import { isHeartbeat } from "../follower/watchlist.js";
import type { Route, Router } from "./router.js";

/** Enough to hide a round trip. More would only make the guesses older. */
const LOG_BLOCKS_AHEAD = 32;
const HEARTBEATS_AHEAD = 8;

/** Blocks that are yet to be handled, oldest first. */
class Upcoming<Block extends BlockId> {
  private readonly blocks: Block[] = [];
  private started = 0;

  add(block: Block): void {
    this.blocks.push(block);
  }

  /** Passes the blocks up to the one being handled, and returns those of the next `count` that were not yet started. */
  take(after: number, count: number): Block[] {
    const { blocks } = this;
    while ((blocks[0]?.number ?? Number.POSITIVE_INFINITY) <= after) {
      blocks.shift();
      this.started = Math.max(0, this.started - 1);
    }
    const fresh = blocks.slice(this.started, count);
    this.started += fresh.length;
    return fresh;
  }
}

/**
 * Handlers run one at a time, so each read would cost a whole round trip. In a backfill the follower fetches
 * blocks long before they are handled, which tells what will be read and where.
 */
export class LookAhead {
  private readonly logBlocks = new Upcoming<BlockId & { routes: Route[] }>();
  private readonly heartbeats = new Upcoming<BlockId>();

  constructor(
    private readonly network: Network,
    private readonly router: Router,
    private readonly reads: BlockReads,
  ) {}

  noteFinalBlocks(blocks: readonly FollowedBlock[]): void {
    for (const { number, hash, logs } of blocks) {
      const routes = logs
        .flatMap((log) => this.router(log, number))
        .filter(({ subscription }) => !subscription.apply);
      if (routes.length > 0) this.logBlocks.add({ number, hash, routes });
      if (isHeartbeat(this.network, number)) this.heartbeats.add({ number, hash });
    }
  }

  afterLog(blockNumber: number, willRead: (route: Route) => boolean): void {
    for (const block of this.logBlocks.take(blockNumber, this.reads.isCold ? LOG_BLOCKS_AHEAD : 0))
      this.reads.readAhead(
        block,
        block.routes.filter(willRead).map(({ venue }) => venue.id),
      );
  }

  afterHeartbeat(blockNumber: number, tasks: readonly string[]): void {
    for (const block of this.heartbeats.take(blockNumber, this.reads.isCold ? HEARTBEATS_AHEAD : 0))
      this.reads.readAhead(block, tasks);
  }
}
