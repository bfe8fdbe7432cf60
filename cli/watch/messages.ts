import { randomUUID } from "node:crypto";
import { z } from "zod/v4";
import { parseDecimal } from "../../src/rules/decimal.js";
import { isoTime } from "../../src/support/time.js";
import { CONSTRAINT_LABELS, formatUsd } from "../client/wording.js";
import type { Alert } from "./feed.js";

/** One thing to deliver. Its id is the same on every attempt. */
export const Message = z.object({
  id: z.string(),
  type: z.enum(["asc.alert", "asc.retracted", "indexer.stale", "indexer.unreachable", "indexer.recovered"]),
  timestamp: z.string(),
  demo: z.boolean(),
  text: z.string(),
  data: z.record(z.string(), z.unknown()),
});
export type Message = z.output<typeof Message>;

export const Outage = z.object({ id: z.string(), since: z.number().int().nonnegative() });
export type Outage = z.output<typeof Outage>;

export interface Trouble {
  kind: "stale" | "unreachable";
  problem: string;
  since: number;
}

const marked = (text: string, demo: boolean): string => (demo ? `[DEMO DATA] ${text}` : text);

export function alertMessage(alert: Alert, demo: boolean): Message {
  const { id, prime, constraint, status, previous, slack, rulebook, complete } = alert;
  const timestamp = isoTime(alert.timestamp);
  const text =
    `${prime}: ${CONSTRAINT_LABELS[constraint]} is ${status} (was ${previous}) at ${timestamp}, ` +
    `under the ${rulebook.toLowerCase()} rulebook.` +
    (slack === null ? "" : ` Slack: ${formatUsd(parseDecimal(slack))}.`) +
    (complete ? "" : " The figures had gaps, so check them before you act.");
  return { id, type: "asc.alert", timestamp, demo, text: marked(text, demo), data: alert };
}

/** Its id is new, since the same alert may have been sent and retracted before. */
export function lateAlertMessage(alert: Alert, demo: boolean): Message {
  const message = alertMessage(alert, demo);
  return { ...message, id: `${alert.id}_${randomUUID()}`, text: `${message.text} A re-index found it.` };
}

export function retractionMessage(alert: Alert, demo: boolean): Message {
  const timestamp = isoTime(alert.timestamp);
  const text = `${alert.prime}: after a re-index, the breach of ${CONSTRAINT_LABELS[alert.constraint]} from ${timestamp} is no longer open.`;
  return {
    id: `${alert.id}_${randomUUID()}`,
    type: "asc.retracted",
    timestamp,
    demo,
    text: marked(text, demo),
    data: alert,
  };
}

export const newOutage = (since: number): Outage => ({ id: `outage_${randomUUID()}`, since });

export function outageMessage({ id, since }: Outage, { kind, problem }: Trouble, demo: boolean): Message {
  const text = `The ASC indexer is ${kind}, so a breach could go unreported. ${problem}`;
  return {
    id,
    type: `indexer.${kind}`,
    timestamp: isoTime(since),
    demo,
    text: marked(text, demo),
    data: { outage: id, since, problem },
  };
}

export function recoveryMessage({ id, since }: Outage, now: number, demo: boolean): Message {
  const text = `The ASC indexer has recovered from the outage that began at ${isoTime(since)}.`;
  return {
    id: `${id}_recovered`,
    type: "indexer.recovered",
    timestamp: isoTime(now),
    demo,
    text: marked(text, demo),
    data: { outage: id, since },
  };
}
