import { type Fraction, formatDecimal, parseDecimal } from "../../src/rules/decimal.js";
import { quoted, ValueError } from "./table.js";

const RATIO = /^([+-]?(?:\d{1,30}(?:[.,]\d{0,40})?|[.,]\d{1,40})(?:e[+-]?\d{1,2})?)\s*(%|bps?)?$/i;

export const hasUnit = (text: string): boolean => /(%|bps?)$/i.test(text);

/**
 * Reads `0.045`, `4.5%` or `450 bps`. No ratio has thousands, so a comma is a decimal mark.
 * A number with no unit is a fraction, and above `largestBare` it is more likely a percentage.
 */
export function parseRatio(text: string, largestBare: Fraction): Fraction {
  const [, digits, unit] = RATIO.exec(text.trim().replace("−", "-")) ?? [];
  if (digits === undefined) {
    throw new ValueError(`${quoted(text)} is not a ratio. Write it like 0.05 or 5%.`);
  }
  const number = digits.replace(",", ".");
  if (unit !== undefined) return parseDecimal(number, unit === "%" ? 16 : 14);
  const ratio = parseDecimal(number);
  if (ratio > largestBare || ratio < -largestBare) {
    throw new ValueError(
      `${quoted(text)} is ambiguous: as a fraction it is ${formatPercent(ratio)}. ` +
        `Write it with a unit, as in ${number}% or ${number} bps.`,
    );
  }
  return ratio;
}

export const formatPercent = (ratio: Fraction): string => `${formatDecimal(ratio, 16)}%`;
