import { type Address, getAddress, type Hex } from "viem";
import { z } from "zod/v4";
import { parseDecimal } from "../rules/decimal.js";
import { lowerCase } from "../support/address.js";
import { parseTime } from "../support/time.js";

export const name = z
  .string()
  .trim()
  .min(1, "must not be empty")
  .max(120)
  .regex(/^\P{Cc}*$/u, "must hold no control characters");

/** Free text for whoever reviews the file. */
export const note = z.string().optional();

export const blockNumber = z.int().min(0);
export const seconds = z.int().positive();

const hasOneCase = (digits: string): boolean =>
  digits === digits.toLowerCase() || digits === digits.toUpperCase();

export const address = z
  .string()
  .trim()
  .regex(/^0x[0-9a-fA-F]{40}$/, { error: "must be an address: 0x and 40 hex digits", abort: true })
  .refine(
    (text) => hasOneCase(text.slice(2)) || getAddress(text) === text,
    "fails its checksum; look for a typo",
  )
  .transform((text) => lowerCase(text as Address));

export const bytes32 = z
  .string()
  .regex(/^0x[0-9a-fA-F]{64}$/, "must be 0x and 64 hex digits")
  .transform((text) => text.toLowerCase() as Hex);

const DECIMAL_HINT = 'must be a decimal of zero or more, such as "0.25"';
/** JSON numbers are floats, which hold this many digits exactly. */
const EXACT_DIGITS = 15;

/** With 18 decimals. */
export const decimal = z
  .union([z.string(), z.number()], DECIMAL_HINT)
  .refine(
    (value) => typeof value === "string" || Number(value.toPrecision(EXACT_DIGITS)) === value,
    "has too many digits for a JSON number; put it in quotes",
  )
  .transform((value) => String(value).trim())
  .pipe(
    z
      .string()
      .regex(/^(\d{1,40}(\.\d{0,40})?|\.\d{1,40})(e[+-]?\d{1,2})?$/i, { error: DECIMAL_HINT, abort: true }),
  )
  .transform((text) => parseDecimal(text));

export const positiveDecimal = decimal.refine((value) => value > 0n, "must be above zero");

const TIME_HINT = 'must be a date such as "2026-11-01", an ISO 8601 date-time or Unix seconds';

export const time = z
  .union([z.string(), z.number()], TIME_HINT)

  // 20251113 is meant as a date, but would pass for a second in 1970.
  .transform((value) => (/^20\d{6}$/.test(String(value)) ? undefined : parseTime(value)))
  .pipe(z.number(TIME_HINT));

export const endsAfterStart = [
  ({ from, to }: { from?: number | undefined; to?: number | undefined }): boolean =>
    from === undefined || to === undefined || from < to,
  { error: 'must be later than "from"', path: ["to"] as PropertyKey[] },
] as const;

/** A union on `kind`, whose error lists the kinds. */
export function oneOfKinds<Schema extends z.ZodObject<{ kind: z.ZodLiteral<string> }>>(
  schemas: readonly Schema[],
): z.ZodType<z.output<Schema>> {
  const kinds = schemas.map((schema) => schema.shape.kind.value).join(", ");
  const union = z.discriminatedUnion("kind", schemas as [Schema], {
    error: `must have a kind among: ${kinds}`,
  });
  return union as unknown as z.ZodType<z.output<Schema>>;
}

export function tokenList(min: number, max = min): z.ZodArray<typeof name> {
  const hint = `must list ${min === max ? min : `${min} to ${max}`} token symbol${max > 1 ? "s" : ""}`;
  return z.array(name).min(min, hint).max(max, hint);
}
