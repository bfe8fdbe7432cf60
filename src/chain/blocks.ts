import { type Hex, numberToHex } from "viem";
import { z } from "zod/v4";
import { searchBlocks } from "./block-search.js";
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

/** The last block at or before `timestamp`, or undefined when `lowest` is already later. */
export async function lastBlockBy(rpc: Rpc, timestamp: number, lowest: number): Promise<number | undefined> {
  const head = await fetchBlock(rpc, "latest");
  return (await searchBlocks((number) => fetchBlock(rpc, number), head, timestamp, lowest))?.number;
}
