import { type Fraction, parseDecimal, type Usd } from "../../src/rules/decimal.js";
import { RuleError } from "../../src/rules/errors.js";
import { canonicalNetwork, canonicalProtocol, canonicalToken } from "../../src/rules/names.js";
import type { PositionTraits } from "../../src/rules/position.js";
import { findPrime, type Prime } from "../../src/rules/prime.js";
import { createAmountReader, type DecimalMark } from "../input/amounts.js";
import type { Layout } from "../input/columns.js";
import { readCsv } from "../input/csv.js";
import { looksLikeJson, readJson } from "../input/json.js";
import { hasUnit, parseRatio } from "../input/ratios.js";
import { located, placeOf, quoted, type Row, type Table, ValueError } from "../input/table.js";

const ALIASES = {
  owner: ["prime"],
  token: ["asset"],
  protocol: [],
  network: ["chain"],
  value_usd: ["usd_value"],
  pool_paired_with_usds: ["paired_with_usds"],
  fee_tier: [],
  sky_direct_usd: ["sky_direct", "sky_direct_value", "sky_direct_exposure", "sky_direct_exposure_usd"],
  queued: ["is_queued"],
  venue: [],
} as const;
type Column = keyof typeof ALIASES;

const LAYOUT: Layout<Column> = { aliases: ALIASES, required: ["token", "protocol", "network", "value_usd"] };
const KIND_COLUMNS = [
  "owner",
  "token",
  "protocol",
  "network",
  "pool_paired_with_usds",
  "fee_tier",
  "queued",
] as const;

/** Uniswap's dearest tier is 1%. */
const LARGEST_BARE_FEE_TIER = parseDecimal("0.05");
const NOT_GIVEN = /^(#?n\/?a|null|none|nan|unknown|[-–—?])$/i;
const YES = /^(true|t|yes|y|1(\.0)?|wahr|vrai|verdadero|vero)$/i;
const NO = /^(false|f|no|n|0(\.0)?|falsch|faux|falso)$/i;

/** All that a row says but its value. Rows that spell it alike share one object. */
export interface PositionKind extends PositionTraits {
  prime: Prime;
  feeTierHasUnit: boolean;
}

export interface PositionRow {
  number: number;
  kind: PositionKind;
  venue: string | undefined;
  /** In whole tokens. A file gives dollars alone, and an amount is not guessed from them. */
  amount?: string;
  valueUsd: Usd;
  skyDirectUsd: Usd;
}

export interface ReadOptions {
  defaultOwner: Prime | undefined;
  decimal: DecimalMark | undefined;
}

function parseFlag(text: string): boolean {
  if (YES.test(text) || NO.test(text)) return YES.test(text);
  throw new ValueError(`${quoted(text)} is neither true nor false. Write true, false, yes or no.`);
}

function parseFeeTier(text: string): Fraction {
  const tier = parseRatio(text, LARGEST_BARE_FEE_TIER);
  if (tier < 0n) throw new ValueError(`${quoted(text)} is negative. Write a fee tier like 0.0001 or 0.01%.`);
  return tier;
}

export function parseOwner(text: string): Prime {
  try {
    return findPrime(text);
  } catch (error) {
    throw error instanceof RuleError ? new ValueError(error.message) : error;
  }
}

function cellReaders(table: Table<Column>, row: Row<Column>) {
  const at = <Value>(column: Column, read: () => Value): Value =>
    located(() => placeOf(table, row, column), read);
  return {
    required: <Value>(column: Column, parse: (text: string) => Value, remedy = "Fill it in."): Value =>
      at(column, () => {
        const text = row.cells[column];
        if (text === undefined) throw new ValueError(`the value is missing. ${remedy}`);
        return parse(text);
      }),
    optional: <Value>(column: Column, parse: (text: string) => Value): Value | undefined => {
      const text = row.cells[column];
      return text === undefined || NOT_GIVEN.test(text) ? undefined : at(column, () => parse(text));
    },
  };
}

/** A failed spreadsheet formula leaves `#REF!` or the like, which would pass for an unlisted name. */
const name =
  (canonical: (text: string) => string) =>
  (text: string): string => {
    if (!/^#[A-Z/0]+[!?]?$/.test(text)) return canonical(text);
    throw new ValueError(`${quoted(text)} is a spreadsheet error. Repair the formula and save again.`);
  };

function readKind(table: Table<Column>, row: Row<Column>, defaultOwner: Prime | undefined): PositionKind {
  const { required, optional } = cellReaders(table, row);
  return {
    prime:
      defaultOwner && row.cells.owner === undefined
        ? defaultOwner
        : required("owner", parseOwner, "Name a Prime there, or pass --owner."),
    token: required("token", name(canonicalToken)),
    protocol: required("protocol", name(canonicalProtocol)),
    network: required("network", name(canonicalNetwork)),
    poolPairedWithUsds: optional("pool_paired_with_usds", parseFlag),
    feeTier: optional("fee_tier", parseFeeTier),
    feeTierHasUnit: hasUnit(row.cells.fee_tier ?? ""),
    queued: optional("queued", parseFlag) ?? false,
  };
}

/** Checks each row of a CSV or JSON text and hands it on. The first bad one stops the read. */
export function forEachPosition(text: string, options: ReadOptions, visit: (row: PositionRow) => void): void {
  const table = looksLikeJson(text) ? readJson(text, LAYOUT) : readCsv(text, LAYOUT);
  const readAmount = createAmountReader(table, ["value_usd", "sky_direct_usd"], options.decimal);
  const kinds = new Map<string, PositionKind>();

  function readUsd(cell: string, row: Row<Column>, column: Column, ceiling?: Usd): Usd {
    const amount = readAmount(cell, row, column);
    if (amount < 0n) throw new ValueError(`${quoted(cell)} is negative. A position is worth zero or more.`);
    if (ceiling !== undefined && amount > ceiling) {
      throw new ValueError(`${quoted(cell)} is more than the row's value. Give the part that is Sky Direct.`);
    }
    return amount;
  }

  table.forEachRow((row) => {
    const spelling = KIND_COLUMNS.map((column) => row.cells[column]).join("\u0000");
    const kind = kinds.get(spelling) ?? readKind(table, row, options.defaultOwner);
    kinds.set(spelling, kind);
    const { required, optional } = cellReaders(table, row);
    const valueUsd = required("value_usd", (cell) => readUsd(cell, row, "value_usd"));
    const skyDirectUsd = optional("sky_direct_usd", (cell) => readUsd(cell, row, "sky_direct_usd", valueUsd));
    visit({ number: row.number, kind, venue: row.cells.venue, valueUsd, skyDirectUsd: skyDirectUsd ?? 0n });
  });
}
