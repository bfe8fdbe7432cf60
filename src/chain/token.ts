import type { Address } from "viem";

export interface TokenInfo {
  symbol: string;
  address: Address;
  decimals: number;
}
