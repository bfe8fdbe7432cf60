import { UserError } from "../../src/support/errors.js";
import { isOneTypoApart } from "./spelling.js";
import { quoted } from "./table.js";

export interface Layout<Column extends string> {
  /** Each column with the other names that it answers to. */
  aliases: Readonly<Record<Column, readonly string[]>>;
  required: readonly Column[];
}

/** `value_usd`, `valueUsd` and `Value (USD)` are one key. */
const headerKey = (header: string): string => header.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

function findColumn<Column extends string>(
  { aliases }: Layout<Column>,
  matches: (key: string) => boolean,
): Column | undefined {
  const columns = Object.keys(aliases) as Column[];
  return columns.find((column) => [column, ...aliases[column]].map(headerKey).some(matches));
}

export function columnOf<Column extends string>(layout: Layout<Column>, header: string): Column | undefined {
  const key = headerKey(header);
  return findColumn(layout, (name) => name === key);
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
    const meant = column ? undefined : findColumn(layout, (name) => isOneTypoApart(name, headerKey(header)));
    if (meant !== undefined && !columns.includes(meant)) {
      throw new UserError(
        `${where}: column ${quoted(header)} looks like ${meant}. Spell it so, or give it a clearly different name.`,
      );
    }
  }
  return columns;
}
