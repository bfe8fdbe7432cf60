import { formatDecimal, magnitude, type Usd } from "../../src/rules/decimal.js";
import type { Constraint } from "../../src/rules/figures.js";

export const CONSTRAINT_LABELS: Readonly<Record<Constraint, string>> = {
  LATENT_RATIO: "Latent ratio",
  DAB: "DAB",
  COLLATERAL_RATIO: "Collateral ratio",
};

const CENT = 10n ** 16n;

/** Dollars and cents for people, to the nearest cent. A shortfall under half a cent shows in full. */
export function formatUsd(value: Usd): string {
  const sign = value < 0n ? "-" : "";
  const cents = (magnitude(value) + CENT / 2n) / CENT;
  if (cents === 0n && value < 0n) return `-$${formatDecimal(-value)}`;
  return `${sign}$${(cents / 100n).toLocaleString("en-US")}.${String(cents % 100n).padStart(2, "0")}`;
}

/** Indented JSON with each bigint as a decimal string, as the API writes it. */
export const exactJson = (document: object): string =>
  JSON.stringify(
    document,
    (_key, value: unknown) => (typeof value === "bigint" ? formatDecimal(value) : value),
    2,
  );
