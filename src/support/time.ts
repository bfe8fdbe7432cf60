export const HOUR = 3_600;
export const DAY = 86_400;
/** The last second of the year 9999. A larger number is almost always milliseconds. */
const MAX_TIMESTAMP = 253_402_300_799;

const ISO_TIME =
  /^(\d{4}-\d{2}-\d{2})(?:[T ](\d{2}:\d{2})(:\d{2})?(?:\.\d+)?\s?(Z|[+-]\d{2}(?::?\d{2})?)?)?$/i;

export const nowSeconds = (): number => Math.floor(Date.now() / 1000);
export const startOf = (timestamp: number, size: number): number => timestamp - (timestamp % size);
export const isoTime = (timestamp: number): string =>
  new Date(timestamp * 1000).toISOString().replace(".000Z", "Z");

/** Reads Unix seconds or an ISO 8601 date or date-time, which is UTC unless it says otherwise. */
export function parseTime(input: string | number): number | undefined {
  const text = String(input).trim();
  if (/^\d+$/.test(text)) return Number(text) <= MAX_TIMESTAMP ? Number(text) : undefined;
  const [, date, minutes = "00:00", seconds = ":00", zone = "Z"] = ISO_TIME.exec(text) ?? [];
  const local = `${date}T${minutes}${seconds}Z`;
  const milliseconds = Date.parse(local);
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(milliseconds) || isoTime(milliseconds / 1000) !== local) return undefined;
  const digits = zone.slice(1).replace(":", "");
  const offset =
    (Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2))) * (zone.startsWith("-") ? -60 : 60);
  const timestamp = milliseconds / 1000 - offset;
  return timestamp >= 0 && Math.abs(offset) < DAY ? timestamp : undefined;
}

/** Such as "3d 16h 5s", cut to the `units` largest units from its first. */
export function formatDuration(seconds: number, units = 4): string {
  const parts = [
    [Math.floor(seconds / DAY), "d"],
    [Math.floor((seconds % DAY) / HOUR), "h"],
    [Math.floor((seconds % HOUR) / 60), "m"],
    [Math.floor(seconds % 60), "s"],
  ] as const;
  const first = Math.max(
    0,
    parts.findIndex(([count]) => count > 0),
  );
  return (
    parts
      .slice(first, first + units)
      .flatMap(([count, unit]) => (count > 0 ? `${count}${unit}` : []))
      .join(" ") || "0s"
  );
}
