import type { Address, Hex } from "viem";

/** A UTC midnight, at which every chain has its first block. */
export const START_TIME = Date.UTC(2025, 0, 1) / 1000;
/** Late enough for viem to believe that Multicall3 exists on each chain. */
export const START_BLOCK = 20_000_000;

export interface Chain {
  name: string;
  chainId: number;
  blockSeconds: number;
  heartbeatBlocks: number;
}

/** The slowest chain. It has a heartbeat every 15 minutes, and the others one every hour. */
export const MAINNET: Chain = { name: "Ethereum", chainId: 1, blockSeconds: 12, heartbeatBlocks: 75 };

export const ROLLUPS: readonly Chain[] = [
  { name: "Base", chainId: 8453, blockSeconds: 2, heartbeatBlocks: 1_800 },
  { name: "Optimism", chainId: 10, blockSeconds: 2, heartbeatBlocks: 1_800 },
  { name: "Unichain", chainId: 130, blockSeconds: 1, heartbeatBlocks: 3_600 },
];

export const CHAINS: readonly Chain[] = [MAINNET, ...ROLLUPS];

export const blockAt = (chain: Chain, time: number): number =>
  START_BLOCK + Math.floor((time - START_TIME) / chain.blockSeconds);

export const timeOf = (chain: Chain, block: number): number =>
  START_TIME + (block - START_BLOCK) * chain.blockSeconds;

/** Interest and prices step once an era, at a heartbeat, so that every second has one exact answer. */
export const eraOf = (chain: Chain, block: number): bigint =>
  BigInt(Math.floor((block - START_BLOCK) / chain.heartbeatBlocks));

/** One ABI word, without its prefix. */
export const word = (value: bigint | number | Hex): string => BigInt(value).toString(16).padStart(64, "0");

export const words = (...values: (bigint | number | Hex)[]): Hex => `0x${values.map(word).join("")}`;

export const quantity = (value: number): Hex => `0x${value.toString(16)}`;

/** Stands for every wallet that no Prime owns. */
export const STRANGER: Address = `0x${"5".repeat(40)}`;
