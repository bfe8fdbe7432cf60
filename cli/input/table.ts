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

export const placeOf = <Column extends string>(
  table: Table<Column>,
  row: Row<Column>,
  column: Column,
): string => `Row ${row.number}, column ${table.headers[column] ?? column}`;

export {
  cleanText as cleanCell,
  located,
  quoted,
  readNamed as parseOption,
  ValueError,
} from "../../src/input/text.js";
