import type { AbiEvent, Address } from "viem";
import type { Holding, Subscription } from "./kind.js";
import { on, proRata } from "./toolkit.js";

/** A share of a pool's reserves. */
export interface PoolShare {
  reserves: readonly bigint[];
  shares: bigint;
  totalShares: bigint;
}

export const poolShareHoldings = ({ reserves, shares, totalShares }: PoolShare): Holding[] =>
  reserves.map((reserve) => ({ amount: proRata(reserve, shares, totalShares) }));

/** Anyone's use of a pool changes what a share holds, but costs no read while the holder has none. */
export const onPoolActivity = (pool: Address, events: readonly AbiEvent[]): Subscription<PoolShare>[] =>
  events.map((event) => on(pool, event, { ignore: ({ shares }: PoolShare) => shares === 0n }));
