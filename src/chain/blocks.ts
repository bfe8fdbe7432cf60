import { type Hex, numberToHex } from "viem";
import { z } from "zod/v4";
import type { Rpc } from "./rpc.js";

export interface BlockRef {
  number: number;
  hash: Hex;
  timestamp: number;
}

const quantity = z.string().transform(Number).pipe(z.int());
const blockSchema = z.object({
  number: quantity,
  hash: z.templateLiteral(["0x", z.string()]),
  timestamp: quantity,
});

export async function fetchBlock(rpc: Rpc, number: number | "latest"): Promise<BlockRef> {
  const tag = number === "latest" ? number : numberToHex(number);
  return blockSchema.parse(
    await rpc({ method: "eth_getBlockByNumber", params: [tag, false] }, { mayBeGone: number !== "latest" }),
  );
}

/**
 * The last block at or before `timestamp`, or undefined when `lowest` is already later.
 * It steps back from the head, so that a recent time touches no block that a node may have pruned.
 */
export async function lastBlockBy(rpc: Rpc, timestamp: number, lowest: number): Promise<number | undefined> {
  const head = await fetchBlock(rpc, "latest");
  const isByThen = async (number: number): Promise<boolean> =>
    (await fetchBlock(rpc, number)).timestamp <= timestamp;
  if (head.timestamp <= timestamp) return head.number >= lowest ? head.number : undefined;

  let [early, late] = [head.number, head.number];
  for (let step = 1; ; step *= 4) {
    if (early <= lowest) return undefined;
    [early, late] = [Math.max(lowest, early - step), early];
    if (await isByThen(early)) break;
  }
  while (late - early > 1) {
    const middle = Math.floor((early + late) / 2);
    if (await isByThen(middle)) early = middle;
    else late = middle;
  }
  return early;
}
