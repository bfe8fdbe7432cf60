import { DAY, HOUR, isoTime } from "../../../src/support/time.js";

/** Such as "2026-03-01 12:00:00", in UTC. */
export const dateTime = (timestamp: number): string => isoTime(timestamp).slice(0, 19).replace("T", " ");
export const utc = (timestamp: number): string => `${dateTime(timestamp)} UTC`;

/** The two largest units, such as "3d 16h". */
export function duration(seconds: number): string {
  const parts = [
    [Math.floor(seconds / DAY), "d"],
    [Math.floor((seconds % DAY) / HOUR), "h"],
    [Math.floor((seconds % HOUR) / 60), "m"],
    [seconds % 60, "s"],
  ] as const;
  const first = parts.findIndex(([count]) => count > 0);
  if (first < 0) return "0s";
  return parts
    .slice(first, first + 2)
    .filter(([count]) => count > 0)
    .map(([count, unit]) => `${count}${unit}`)
    .join(" ");
}
