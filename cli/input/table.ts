import { stripVTControlCharacters } from "node:util";
import { UserError } from "../../src/support/errors.js";

export interface Row<Column extends string> {
  /** The row as a spreadsheet numbers it, or a JSON item's place from 1. */
  number: number;
  /** Trimmed. An empty cell is absent. */
  cells: Partial<Record<Column, string>>;
  /** The columns that held a JSON number, whose dot is a decimal point for certain. */
  exact?: readonly Column[];
}

export interface Table<Column extends string> {
  /** Each column that is present, as the file spells it. */
  headers: Partial<Record<Column, string>>;
  /** Whether the format makes the dot of `1.234` a decimal point, when no other number says otherwise. */
  favoursPoint: boolean;
  /** Reads from the top on each call, and keeps no row. */
  forEachRow: (visit: (row: Row<Column>) => void) => void;
}

/** A value that cannot be read. The caller knows where it stood, and adds that. */
export class ValueError extends UserError {}

export const quoted = (text: string): string =>
  JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);

/** Zero-width marks outside emoji, and the padding and end-of-file bytes of old exports. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: those bytes are control characters
const INVISIBLE = /(?<!\p{Extended_Pictographic})\p{Cf}|[\x00\x1a]/gu;
const FULL_WIDTH = /[\uff01-\uff5e]/g;

/** Makes cells that look alike equal. */
export function cleanCell(text: string): string {
  if (!/[^ -~]/.test(text)) return text.trim();
  const narrow = stripVTControlCharacters(text).replace(FULL_WIDTH, (character) =>
    character.normalize("NFKC"),
  );
  return narrow.replace(INVISIBLE, "").normalize("NFC").trim();
}

/** Runs `read`, and says where the value stood if it is refused. */
export function located<Value>(place: () => string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw error instanceof ValueError ? new UserError(`${place()}: ${error.message}`) : error;
  }
}

export const placeOf = <Column extends string>(
  table: Table<Column>,
  row: Row<Column>,
  column: Column,
): string => `Row ${row.number}, column ${table.headers[column] ?? column}`;

/** Reads a command-line option, if it was given, with the parser of a cell. */
export function parseOption<Value>(
  flag: string,
  text: string | undefined,
  parse: (text: string) => Value,
): Value | undefined {
  if (text === undefined) return undefined;
  return located(
    () => flag,
    () => parse(text.trim()),
  );
}
