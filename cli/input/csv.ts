import { CsvError, type Options, parse } from "csv-parse/sync";
import { UserError } from "../../src/support/errors.js";
import { columnOf, type Layout, matchColumns } from "./columns.js";
import { cleanCell, type Row, type Table } from "./table.js";

const DELIMITERS = [",", ";", "\t", "|"];
const HEADER_SEARCH_ROWS = 50;
const HEADER_SEARCH_CHARACTERS = 100_000;

interface Header {
  cells: string[];
  delimiter: string;
  rowNumber: number;
  /** Where its line starts in the text. */
  offset: number;
  knownColumns: number;
}

const dialect = (delimiter: string): Options => ({
  delimiter,
  record_delimiter: ["\r\n", "\n", "\r"],
  relax_column_count: true,
  trim: true,
});

function splitLine(line: string, delimiter: string): string[] {
  try {
    return parse(line, dialect(delimiter))[0]?.map(cleanCell) ?? [];
  } catch (error) {
    if (error instanceof CsvError) return [];
    throw error;
  }
}

/** The first line that names all required columns or, failing that, the one that names the most. */
function findHeader<Column extends string>(text: string, layout: Layout<Column>): Header | undefined {
  const lines = [...text.slice(0, HEADER_SEARCH_CHARACTERS).matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)];
  let best: Header | undefined;
  for (const [index, line] of lines.slice(0, HEADER_SEARCH_ROWS).entries()) {
    for (const delimiter of DELIMITERS) {
      const cells = splitLine(line[1] ?? "", delimiter);
      const known = cells.flatMap((cell) => columnOf(layout, cell) ?? []);
      const header = {
        cells,
        delimiter,
        rowNumber: index + 1,
        offset: line.index,
        knownColumns: known.length,
      };
      if (layout.required.every((column) => known.includes(column))) return header;
      if (known.length > (best?.knownColumns ?? 0)) best = header;
    }
  }
  return best;
}

/** An unquoted `1,200` shifts the cells to its right, and would otherwise be read as 1. */
function checkWidth(record: readonly string[], header: Header, rowNumber: number): void {
  const width = header.cells.length;
  if (record.length <= width) return;
  const splitsNumber = (cell: string, index: number): boolean =>
    header.delimiter === "," && /^\$?[\d.]+$/.test(cell) && /^\d/.test(record[index + 1] ?? "");
  if (record.slice(width).some(cleanCell) || record.some(splitsNumber)) {
    throw new UserError(
      `Row ${rowNumber} has ${record.length} cells, but the header has ${width}. ` +
        `Put double quotes around a value that contains ${JSON.stringify(header.delimiter)}.`,
    );
  }
}

function forEachRecord(
  text: string,
  header: Header,
  visit: (record: string[], rowNumber: number) => void,
): void {
  let rowNumber = header.rowNumber - 1;
  const onRecord = (record: string[]): null => {
    if (++rowNumber > header.rowNumber) visit(record, rowNumber);
    return null;
  };
  try {
    parse(text.slice(header.offset), { ...dialect(header.delimiter), on_record: onRecord });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new UserError(
      `Row ${rowNumber + 1} has a stray or unclosed double quote. Quote the whole cell, and double each quote in it.`,
    );
  }
}

/** Reads CSV as spreadsheets save it: any usual delimiter, titles above the header, and empty rows. */
export function readCsv<Column extends string>(text: string, layout: Layout<Column>): Table<Column> {
  const header = findHeader(text, layout);
  const remedy = `The header needs the columns ${layout.required.join(", ")}.`;
  if (!header) throw new UserError(`Found no header in the first ${HEADER_SEARCH_ROWS} rows. ${remedy}`);
  const where = `Row ${header.rowNumber}`;
  const columns = matchColumns(layout, header.cells, where);
  const missing = layout.required.filter((column) => !columns.includes(column));
  if (missing.length > 0) throw new UserError(`${where}: no column ${missing.join(" or ")}. ${remedy}`);

  function cellsOf(record: readonly string[]): Row<Column>["cells"] {
    const cells: Row<Column>["cells"] = {};
    columns.forEach((column, index) => {
      const cell = column && cleanCell(record[index] ?? "");
      if (column && cell) cells[column] = cell;
    });
    return cells;
  }

  return {
    headers: cellsOf(header.cells),
    favoursPoint: header.delimiter === ",",
    forEachRow: (visit) =>
      forEachRecord(text, header, (record, number) => {
        const isComment = record.length === 1 && record[0]?.startsWith("#");
        if (isComment || !record.some(cleanCell)) return;
        checkWidth(record, header, number);
        visit({ number, cells: cellsOf(record) });
      }),
  };
}
