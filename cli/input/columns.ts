import { isOneTypoApart } from "../../src/input/spelling.js";
import { UserError } from "../../src/support/errors.js";
import { quoted } from "./table.js";

export interface Layout<Column extends string> {
  /** Each column with the other names that it answers to. */
  aliases: Readonly<Record<Column, readonly string[]>>;
  required: readonly Column[];
}

/** `value_usd`, `valueUsd` and `Value (USD)` are one key. */
const headerKey = (header: string): string => header.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

/** A shorter alias lies one letter from everyday headers, as `prime` does from `price`. */
const SHORTEST_DISTINCTIVE_ALIAS = 6;

export function columnOf<Column extends string>(
  { aliases }: Layout<Column>,
  header: string,
): Column | undefined {
  const key = headerKey(header);
  const columns = Object.keys(aliases) as Column[];
  return columns.find((column) => [column, ...aliases[column]].some((name) => headerKey(name) === key));
}

function misspeltColumn<Column extends string>(
  { aliases }: Layout<Column>,
  header: string,
): Column | undefined {
  return (Object.keys(aliases) as Column[]).find((column) => {
    const names = [column, ...aliases[column].filter((alias) => alias.length >= SHORTEST_DISTINCTIVE_ALIAS)];
    return names.some((name) => isOneTypoApart(headerKey(name), headerKey(header)));
  });
}

/** The column behind each header, or undefined for one that nothing reads. `where` starts an error. */
export function matchColumns<Column extends string>(
  layout: Layout<Column>,
  headers: readonly string[],
  where: string,
): (Column | undefined)[] {
  const columns = headers.map((header) => columnOf(layout, header));
  for (const [index, header] of headers.entries()) {
    const column = columns[index];
    if (column !== undefined && columns.indexOf(column) < index) {
      const twin = quoted(headers[columns.indexOf(column)] ?? "");
      throw new UserError(`${where}: ${twin} and ${quoted(header)} both mean ${column}. Keep one of them.`);
    }
    // A misspelt optional column would be skipped, and change the figures unseen.
    const meant = column ? undefined : misspeltColumn(layout, header);
    if (meant !== undefined && !columns.includes(meant)) {
      throw new UserError(
        `${where}: column ${quoted(header)} looks like ${meant}. Spell it so, or give it a clearly different name.`,
      );
    }
  }
  return columns;
}
