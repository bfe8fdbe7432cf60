import type { AbiEvent, Address, Hex } from "viem";
import { indexedNetworks, indexedVenues, type Plan } from "../deployment/plan.js";
import { entryOf } from "../support/collections.js";

export interface LogSource {
  chain: string;
  abi: [AbiEvent];
  address: Address[];
  startBlock: number;
  filter?: { event: string; args: Record<string, Hex> };
}

export interface BlockSource {
  chain: string;
  interval: number;
  startBlock: number;
  endBlock?: number;
}

const named = <Source>(prefix: string, sources: Iterable<Source>): Record<string, Source> =>
  Object.fromEntries([...sources].map((source, index) => [`${prefix}${index}`, source]));

/**
 * Ponder's contracts: one for each event and indexed value, over all the addresses that need it.
 * Filters are narrow, since each log that matches costs its whole block.
 */
export function logSources(plan: Plan): Record<string, LogSource> {
  const sources = new Map<string, LogSource>();
  for (const { network, model, startBlock } of indexedVenues(plan)) {
    for (const { address, event, anyOf } of model.subscriptions) {
      const filters = Object.entries(anyOf).map(([name, value]) => ({
        filter: { event: event.name, args: { [name]: value } },
      }));
      for (const filter of filters.length > 0 ? filters : [{}]) {
        const shared = { chain: network.name, abi: [event] as [AbiEvent], ...filter };
        const source = entryOf(sources, JSON.stringify(shared), () => ({
          ...shared,
          address: [],
          startBlock,
        }));
        if (!source.address.includes(address)) source.address.push(address);
        source.startBlock = Math.min(source.startBlock, startBlock);
      }
    }
  }
  return named("Logs", sources.values());
}

/** Each network's heartbeat, which begins with its opening, and one block for each venue that opens later. */
export function blockSources(plan: Plan): Record<string, BlockSource> {
  const sources = new Map<string, BlockSource>();
  for (const { name: chain, startBlock, heartbeatBlocks } of indexedNetworks(plan)) {
    sources.set(`${chain} ${startBlock}`, { chain, interval: heartbeatBlocks, startBlock });
  }
  for (const { networkName: chain, startBlock } of indexedVenues(plan)) {
    entryOf(sources, `${chain} ${startBlock}`, () => ({
      chain,
      interval: 1,
      startBlock,
      endBlock: startBlock,
    }));
  }
  return named("Blocks", sources.values());
}
