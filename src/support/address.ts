import type { Address } from "viem";

export const lowerCase = (address: Address): Address => address.toLowerCase() as Address;

export const sameAddress = (a: Address, b: Address): boolean => a.toLowerCase() === b.toLowerCase();
