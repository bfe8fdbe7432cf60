import { readAmount } from "../../input/amount.js";
import { readFeeTier, readRate } from "../../input/ratio.js";
import { readNamed } from "../../input/text.js";
import type { Rates } from "../../rules/figures.js";
import type { PositionChange } from "../queries/simulate.js";

// A Decimal arrives as it was typed, since only its field knows whether it is an amount or a rate.

export const ratesOf = ({ baseRate, referenceRate }: Record<keyof Rates, string>): Rates => ({
  baseRate: readNamed("`baseRate`", baseRate, readRate),
  referenceRate: readNamed("`referenceRate`", referenceRate, readRate),
});

type TypedChange = Omit<PositionChange, "deltaUsd" | "feeTier"> & {
  deltaUsd: string;
  feeTier?: string | null | undefined;
};

export const changeOf = (change: TypedChange): PositionChange => ({
  ...change,
  deltaUsd: readNamed("`deltaUsd`", change.deltaUsd, readAmount),
  feeTier: readNamed("`feeTier`", change.feeTier, readFeeTier),
});
