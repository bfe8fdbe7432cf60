import { z } from "zod/v4";
import { readJsonText } from "../../src/input/json.js";
import { UserError } from "../../src/support/errors.js";
import { type Layout, matchColumns } from "./columns.js";
import { cleanCell, type Row, type Table } from "./table.js";

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/g;
const NUMBER_MARK = "\u0000";
const SHAPE = 'Give an array of objects, {"positions": [...]}, or one object per line.';

const Item = z.record(z.string(), z.unknown());
const Wrapper = z.looseObject({ positions: z.array(z.unknown()) });

/** `JSON.parse` would round a number to a float, so each becomes a marked string of its digits first. */
function parseExactly(text: string): unknown {
  const pieces: string[] = [];
  let copiedTo = 0;
  for (const { 0: token, index } of text.matchAll(STRING_OR_NUMBER)) {
    if (token.startsWith('"')) continue;
    pieces.push(text.slice(copiedTo, index), `"\\u0000${token}"`);
    copiedTo = index + token.length;
  }
  pieces.push(text.slice(copiedTo));
  return JSON.parse(pieces.join(""));
}

const parseDocument = (text: string, firstLine = 1): unknown =>
  readJsonText(text, "The input", { firstLine, parse: parseExactly });

function itemsOf(text: string): unknown[] {
  const isJsonLines = /^\s*\{[^\r\n]*\}\s*\n\s*\{/.test(text);
  if (isJsonLines) {
    return text.split("\n").flatMap((line, index) => (line.trim() ? [parseDocument(line, index + 1)] : []));
  }
  const document = parseDocument(text);
  if (Array.isArray(document)) return document;
  return Wrapper.safeParse(document).data?.positions ?? [document];
}

/** A CSV's title may start with a bracket too, as in `[Draft] March`. */
export const looksLikeJson = (text: string): boolean =>
  /^\s*(\/[/*].*\s*[[{]|\{|\[\s*([{["\]]|\d+\s*[,\]]|$))/.test(text);

export function readJson<Column extends string>(text: string, layout: Layout<Column>): Table<Column> {
  const items = itemsOf(text);
  const headers: Table<Column>["headers"] = {};
  const columnsByKeys = new Map<string, (Column | undefined)[]>();

  function rowOf(item: unknown, number: number): Row<Column> {
    const fields = Item.safeParse(item).data;
    if (!fields) throw new UserError(`Row ${number} is not an object. ${SHAPE}`);
    const keys = Object.keys(fields);
    const signature = keys.join("\n");
    const columns = columnsByKeys.get(signature) ?? matchColumns(layout, keys, `Row ${number}`);
    columnsByKeys.set(signature, columns);

    const cells: Row<Column>["cells"] = {};
    const exact: Column[] = [];
    for (const [index, key] of keys.entries()) {
      const [column, value] = [columns[index], fields[key]];
      if (column === undefined || value === null) continue;
      headers[column] = key;
      if (typeof value === "object") {
        throw new UserError(`Row ${number}, column ${key}: it holds a list or an object. Give one value.`);
      }
      const given = String(value);
      if (given.startsWith(NUMBER_MARK)) exact.push(column);
      const cell = cleanCell(given.replace(NUMBER_MARK, ""));
      if (cell) cells[column] = cell;
    }
    return { number, cells, exact };
  }

  return {
    headers,
    favoursPoint: true,
    forEachRow: (visit) => {
      for (const [index, item] of items.entries()) visit(rowOf(item, index + 1));
    },
  };
}
