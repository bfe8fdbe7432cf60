import type { Hex } from "viem";
import { RpcFault } from "./endpoint.js";
import type { Rpc } from "./rpc.js";

const GIVE_UP_AFTER = 3;

/**
 * Reads a recent block by its hash (EIP-1898). By number, a node behind a load balancer could answer
 * from a sibling block, and no reorg would ever correct it.
 */
export function createPinner(rpc: Rpc): (blockHash: Hex) => Rpc {
  let refusedInARow = 0;
  return (blockHash) => async (request, options) => {
    if (refusedInARow >= GIVE_UP_AFTER) return rpc(request, options);
    const [subject] = request.params as unknown[];
    try {
      const result = await rpc(
        { ...request, params: [subject, { blockHash }] },
        { ...options, mayBeGone: true },
      );
      refusedInARow = 0;
      return result;
    } catch (error) {
      if (!(error instanceof RpcFault) || error.kind === "execution" || error.kind === "range") throw error;
      // Either the block is an orphan, whose rows a reorg is about to undo, or the provider takes no hashes.
      if (!/not found|unknown|canonical/i.test(error.message)) refusedInARow++;
      return rpc(request, options);
    }
  };
}
