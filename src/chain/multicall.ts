import { setTimeout as sleep } from "node:timers/promises";
import {
  type Address,
  decodeFunctionResult,
  encodeFunctionData,
  type Hex,
  multicall3Abi,
  numberToHex,
} from "viem";
import { RpcFault } from "./endpoint.js";
import type { Rpc } from "./rpc.js";

export const MULTICALL3: Address = "0xca11bde05977b3631167028862be2a173976ca11";

export interface Call {
  to: Address;
  data: Hex;
  /** Sent on its own and with no sender, for a contract that refuses calls from Multicall3. */
  direct?: boolean;
}

/** The returned data, which is `0x` where there is no contract, or null for a revert. */
export type CallResult = Hex | null;

export const MAX_CALLS_PER_REQUEST = 400;
const EMPTY_REPLY_ATTEMPTS = 8;

async function hasCode(rpc: Rpc, address: Address, block: Hex): Promise<boolean> {
  return (await rpc({ method: "eth_getCode", params: [address, block] })) !== "0x";
}

/** Providers sometimes answer `0x` by mistake, so it is believed only when asked again and again. */
async function callOnce(rpc: Rpc, { to, data }: Call, block: Hex, splittable = false): Promise<CallResult> {
  let withoutCode = 0;
  for (let attempt = 1; ; attempt++) {
    let result: Hex;
    try {
      result = (await rpc({ method: "eth_call", params: [{ to, data }, block] }, { splittable })) as Hex;
    } catch (error) {
      if (error instanceof RpcFault && (error.kind === "execution" || (splittable && error.kind === "range")))
        return null;
      throw error;
    }
    if (result !== "0x" || attempt === EMPTY_REPLY_ATTEMPTS) return result;
    if (await hasCode(rpc, to, block)) await sleep(20 * attempt);
    else if (++withoutCode === 2 && attempt === 2) return result;
  }
}

async function aggregate(rpc: Rpc, calls: readonly Call[], block: Hex): Promise<CallResult[]> {
  const inHalves = async (): Promise<CallResult[]> => {
    const middle = Math.ceil(calls.length / 2);
    const halves = [calls.slice(0, middle), calls.slice(middle)];
    return (await Promise.all(halves.map((half) => aggregate(rpc, half, block)))).flat();
  };
  if (calls.length > MAX_CALLS_PER_REQUEST) return inHalves();

  const args = [calls.map(({ to, data }) => ({ target: to, allowFailure: true, callData: data }))] as const;
  const data = encodeFunctionData({ abi: multicall3Abi, functionName: "aggregate3", args });
  const reply = await callOnce(rpc, { to: MULTICALL3, data }, block, calls.length > 1);
  // No Multicall3 at this block.
  if (reply === "0x") return Promise.all(calls.map((call) => callOnce(rpc, call, block)));
  // The batch is too much for the node, or one call burned the gas of all.
  if (reply === null) return calls.length === 1 ? [null] : inHalves();
  const results = decodeFunctionResult({ abi: multicall3Abi, functionName: "aggregate3", data: reply });
  return results.map(({ success, returnData }) => (success ? returnData : null));
}

/** Runs calls against the end of a block, in as few requests as they allow. One promise for each call. */
export function sendCalls(rpc: Rpc, calls: readonly Call[], blockNumber: number): Promise<CallResult>[] {
  const block = numberToHex(blockNumber);
  const batched = calls.filter((call) => !call.direct);
  const results = batched.length > 0 ? aggregate(rpc, batched, block) : Promise.resolve([]);
  let next = 0;
  return calls.map((call) => {
    if (call.direct) return callOnce(rpc, call, block);
    const index = next++;
    return results.then((list) => list[index] ?? null);
  });
}
