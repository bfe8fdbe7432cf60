import { type Hex, zeroHash } from "viem";
import type { RpcRequest } from "../../src/chain/endpoint.js";
import { createCallHandler } from "./calls.js";
import { blockAt, type Chain, quantity, STRANGER, timeOf, words } from "./chains.js";
import { firstFrom, type Transaction, type World } from "./world.js";

export type RpcReply = { result: unknown } | { error: { code: number; message: string } };

interface LogFilter {
  address?: string | string[];
  topics?: (string | string[] | null)[];
  fromBlock?: Hex;
  toBlock?: Hex;
  blockHash?: Hex;
}

const EMPTY_BLOOM = `0x${"00".repeat(256)}`;
/** Matches every filter. */
const FULL_BLOOM = `0x${"ff".repeat(256)}`;

const TRANSACTION = {
  from: STRANGER,
  to: STRANGER,
  input: "0x",
  value: "0x0",
  nonce: "0x0",
  gas: "0x0",
  gasPrice: "0x0",
  type: "0x0",
  r: zeroHash,
  s: zeroHash,
  v: "0x0",
};

const matches = (wanted: string | string[] | null | undefined, value: string | undefined): boolean =>
  wanted == null || (Array.isArray(wanted) ? wanted.some((one) => one === value) : wanted === value);

/** A hash spells out its chain, its block and its transaction, so that none needs storing. */
const hashOf = ({ chainId }: Chain, block: number, transaction = -1): Hex =>
  words((BigInt(chainId) << 128n) | (BigInt(transaction + 1) << 64n) | BigInt(block));
const blockOfHash = (hash: string): number => Number(BigInt.asUintN(64, BigInt(hash)));

/** One chain's JSON-RPC methods. `now` gives the time of the newest blocks. */
export function createNode(world: World, chain: Chain, now: () => number): (request: RpcRequest) => RpcReply {
  const call = createCallHandler(world, chain);
  const transactions = world.transactionsOf(chain);
  const head = (): number => blockAt(chain, now());
  function numberOf(tag: unknown): number {
    if (typeof tag === "object") return blockOfHash((tag as { blockHash: Hex }).blockHash);
    return tag === "latest" ? head() : Number(tag);
  }
  const between = (from: number, to: number): Transaction[] =>
    transactions.slice(firstFrom(transactions, from), firstFrom(transactions, to + 1));
  const placeOf = (block: number, index: number) => ({
    blockHash: hashOf(chain, block),
    blockNumber: quantity(block),
    transactionIndex: quantity(index),
  });

  function blockOf(number: number, isFull: unknown): object | null {
    if (number > head()) return null;
    const included = between(number, number).map((_, index) => {
      const hash = hashOf(chain, number, index);
      return isFull ? { ...placeOf(number, index), hash, ...TRANSACTION } : hash;
    });
    return {
      number: quantity(number),
      hash: hashOf(chain, number),
      parentHash: hashOf(chain, Math.max(0, number - 1)),
      timestamp: quantity(timeOf(chain, number)),
      receiptsRoot: zeroHash,
      logsBloom: included.length > 0 ? FULL_BLOOM : EMPTY_BLOOM,
      transactions: included,
    };
  }

  function logsOf({ address, topics = [], fromBlock, toBlock, blockHash }: LogFilter): object[] {
    const only = blockHash && blockOfHash(blockHash);
    const found: object[] = [];
    let [current, index, logIndex] = [-1, 0, 0];
    for (const { block, logs } of between(only ?? numberOf(fromBlock), only ?? numberOf(toBlock))) {
      if (block !== current) [current, index, logIndex] = [block, 0, 0];
      for (const log of logs) {
        if (matches(address, log.address) && topics.every((topic, at) => matches(topic, log.topics[at]))) {
          const transactionHash = hashOf(chain, block, index);
          found.push({ ...log, ...placeOf(block, index), transactionHash, logIndex: quantity(logIndex) });
        }
        logIndex++;
      }
      index++;
    }
    return found;
  }

  return ({ method, params }) => {
    const [first, second] = (params ?? []) as unknown[];
    switch (method) {
      case "eth_chainId":
        return { result: quantity(chain.chainId) };
      case "eth_getBlockByNumber":
        return { result: blockOf(numberOf(first), second) };
      case "eth_getBlockByHash":
        return { result: blockOf(blockOfHash(first as Hex), second) };
      case "eth_getLogs":
        return { result: logsOf(first as LogFilter) };
      case "eth_call": {
        const { to, data } = first as { to: string; data: string };
        const result = call(to.toLowerCase(), data, numberOf(second));
        return result ? { result } : { error: { code: 3, message: "execution reverted" } };
      }
      default:
        return { error: { code: -32601, message: `The synthetic source has no method ${method}.` } };
    }
  };
}
