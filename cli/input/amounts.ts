import { parseDecimal, type Usd } from "../../src/rules/decimal.js";
import { quoted, type Row, type Table, ValueError } from "./table.js";

export type DecimalMark = "point" | "comma";

/** What the text is worth under each decimal mark that it is well-formed for. */
type Readings = Partial<Record<DecimalMark, Usd>>;

const MAX_AMOUNT_LENGTH = 100;
const CURRENCY = /^(?:US\$|USD|\$)\s*|\s*(?:US\$|USD|\$)$/i;
const EXPONENT = String.raw`(?:e[+-]?\d{1,3})`;

/** Thousands come in threes with one separator throughout, or in the Indian twos. */
const grammar = (mark: string, group: string): RegExp =>
  new RegExp(
    String.raw`^(?:(?:\d+(?:[${mark}]\d*)?|[${mark}]\d+)${EXPONENT}?` +
      String.raw`|(?:[1-9]\d{0,2}([${group}\s'’])\d{3}(?:\1\d{3})*|[1-9]\d?(?:[${group}]\d{2})+[${group}]\d{3})(?:[${mark}]\d+)?)$`,
    "i",
  );
const WITH_POINT = grammar(".", ",");
const WITH_COMMA = grammar(",", ".");

function readingsOf(text: string): Readings {
  if (text.length > MAX_AMOUNT_LENGTH) return {};
  // Accounting formats put a negative amount in brackets, and show zero as "$ -".
  const signed = text.replace(/\((.*)\)$/, "-$1");
  const unsigned = signed.replace(/^[-−+]\s*/, "").replace(CURRENCY, "");
  if (unsigned === "-" && CURRENCY.test(text)) return { point: 0n, comma: 0n };
  const digits = unsigned.replace(/^[-−]|-$/, "");
  const sign = /^[-−]/.test(signed) || digits !== unsigned ? "-" : "";
  const readings: Readings = {};
  if (WITH_POINT.test(digits)) readings.point = parseDecimal(sign + digits.replace(/[,\s'’]/g, ""));
  if (WITH_COMMA.test(digits)) {
    readings.comma = parseDecimal(sign + digits.replace(/[.\s'’]/g, "").replace(",", "."));
  }
  return readings;
}

/** The mark that a number gives away, by being well-formed under that one alone. */
function markShownBy({ point, comma }: Readings): DecimalMark | undefined {
  if ((point === undefined) === (comma === undefined)) return undefined;
  return point === undefined ? "comma" : "point";
}

interface Convention {
  mark: DecimalMark;
  /** What settled it, for an error. */
  source: string;
}

/**
 * Reads a table's dollar amounts exactly. One decimal mark holds for the whole table: the given one, or
 * else that of the first amount that shows it. `1,234` is refused when nothing settles it.
 */
export function createAmountReader<Column extends string>(
  table: Table<Column>,
  columns: readonly Column[],
  given?: DecimalMark,
): (text: string, row: Row<Column>, column: Column) => Usd {
  let convention: Convention | undefined = given && { mark: given, source: "--decimal" };
  let hasLookedAhead = false;

  function learnFrom(readings: Readings, text: string, row: Row<Column>): void {
    const mark = markShownBy(readings);
    if (mark) convention ??= { mark, source: `${quoted(text)} in row ${row.number}` };
  }

  function lookAhead(): void {
    hasLookedAhead = true;
    table.forEachRow((row) => {
      for (const column of columns) {
        const text = row.cells[column];
        if (!convention && text && !row.exact?.includes(column)) learnFrom(readingsOf(text), text, row);
      }
    });
  }

  return (text, row, column) => {
    const readings = readingsOf(text);
    const { point, comma } = readings;
    if (point === undefined && comma === undefined) {
      throw new ValueError(`${quoted(text)} is not an amount in US dollars. Write it like 1200000.50.`);
    }
    if (point !== undefined && (point === comma || row.exact?.includes(column))) return point;
    if (!convention) learnFrom(readings, text, row);
    if (!convention && !hasLookedAhead) lookAhead();
    if (!convention) {
      if (point !== undefined && table.favoursPoint && text.includes(".")) return point;
      throw new ValueError(
        `${quoted(text)} is ambiguous: its separator may mark thousands or decimals. ` +
          "Pass --decimal point or --decimal comma.",
      );
    }
    const amount = readings[convention.mark];
    if (amount !== undefined) return amount;
    throw new ValueError(
      `${quoted(text)} does not fit the decimal ${convention.mark} of ${convention.source}. ` +
        "Write every amount with the same decimal mark.",
    );
  };
}
