import { DAY, parseTime } from "../../src/support/time.js";
import { quoted, ValueError } from "../input/table.js";

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
const MIDNIGHT = /[T\s]+(?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)?\s*AM)\s*(?:Z|UTC|[+-]00(?::?00)?)?$/i;
const YEAR_FIRST = /^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})$|^(\d{4})(\d{2})(\d{2})$/;
const YEAR_LAST = /^(\d{1,2})([-/.])(\d{1,2})\2(\d{4})$/;
const DAY_THEN_NAME = /^(?<day>\d{1,2})[-\s]+(?<name>[a-z]{3,})\.?[-,\s]+(?<year>\d{4})$/i;
const NAME_THEN_DAY = /^(?<name>[a-z]{3,})\.?\s+(?<day>\d{1,2}),?\s+(?<year>\d{4})$/i;

type Order = "dayFirst" | "monthFirst";
const ORDERS: readonly Order[] = ["dayFirst", "monthFirst"];

/** The day that the text means under each order for which it is a real date. */
type Readings = Record<Order, number | undefined>;

const dayOf = (year = "", month = "", day = ""): number | undefined =>
  parseTime(`${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`);

function unambiguousDay(date: string): number | undefined {
  const parts = YEAR_FIRST.exec(date)?.slice(1).filter(Boolean);
  if (parts) return dayOf(...parts);
  const { year, name, day } = (DAY_THEN_NAME.exec(date) ?? NAME_THEN_DAY.exec(date))?.groups ?? {};
  if (name)
    return dayOf(year, String(MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1), day);
  const timestamp = date.includes(":") ? parseTime(date) : undefined;
  return timestamp !== undefined && timestamp % DAY === 0 ? timestamp : undefined;
}

function readingsOf(text: string): Readings {
  const date = text.replace(MIDNIGHT, "");
  const [, first, , second, year] = YEAR_LAST.exec(date) ?? [];
  if (year) return { dayFirst: dayOf(year, second, first), monthFirst: dayOf(year, first, second) };
  const day = unambiguousDay(date);
  return { dayFirst: day, monthFirst: day };
}

/** Reads UTC days. `01/02/2026` is read only when the column's other dates allow a single order. */
export function createDayReader(column: readonly string[]): (text: string) => number {
  const dates = column
    .map(readingsOf)
    .filter((readings) => ORDERS.some((order) => readings[order] !== undefined));
  const orders = ORDERS.filter((order) => dates.every((readings) => readings[order] !== undefined));
  return (text) => {
    const readings = readingsOf(text);
    const { dayFirst, monthFirst } = readings;
    if (dayFirst === undefined && monthFirst === undefined) {
      throw new ValueError(
        `${quoted(text)} is not a day. Write it like 2026-03-31; rates change at midnight UTC.`,
      );
    }
    const [order, otherOrder] = orders;
    const day = dayFirst === monthFirst ? dayFirst : order && !otherOrder ? readings[order] : undefined;
    if (day !== undefined) return day;
    throw new ValueError(
      `${quoted(text)} is ambiguous: the file does not settle whether the day or the month comes first. ` +
        "Write dates like 2026-03-31.",
    );
  };
}
