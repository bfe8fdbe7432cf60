import { z } from "zod/v4";
import { STATUSES } from "../../src/rules/assess.js";
import { CONSTRAINTS } from "../../src/rules/figures.js";
import type { Rulebook } from "../../src/rules/rulebooks.js";
import { type Api, ApiError } from "../client/api.js";
import { DecimalText, PAGE_INFO, pageOf, Timestamp } from "../client/schemas.js";

export const Alert = z.object({
  id: z.string().regex(/^[\w-]+$/),
  timestamp: Timestamp,
  prime: z.string(),
  rulebook: z.enum(["SPEC", "ATLAS"]),
  constraint: z.enum(CONSTRAINTS),
  previous: z.enum(STATUSES),
  status: z.enum(STATUSES),
  slack: DecimalText.nullable(),
  complete: z.boolean(),
});
export type Alert = z.output<typeof Alert>;

/** Which alerts to follow. A cursor is valid for one feed only. */
export interface Feed {
  rulebook: Rulebook;
  prime: string | null;
}

const Reply = z.object({ alerts: pageOf(Alert) });
const QUERY = `query Alerts($prime: String, $rulebook: Rulebook!, $after: String) {
  alerts(prime: $prime, rulebook: $rulebook, first: 100, after: $after) {
    items { ${Object.keys(Alert.shape).join(" ")} }
    ${PAGE_INFO}
  }
}`;

async function fetchAlerts(
  api: Api,
  { prime, rulebook }: Feed,
  after: string | null,
): Promise<z.output<typeof Reply>["alerts"]> {
  return (await api(Reply, QUERY, { prime, rulebook: rulebook.toUpperCase(), after })).alerts;
}

/** Each page from `start` to the end of the feed, with the cursor that follows it. */
export async function* pagesAfter(
  api: Api,
  feed: Feed,
  start: string | null,
): AsyncGenerator<{ items: Alert[]; cursor: string | null }> {
  for (let cursor = start, hasMore = true; hasMore; ) {
    const { items, pageInfo } = await fetchAlerts(api, feed, cursor);
    const advanced = pageInfo.endCursor !== null && pageInfo.endCursor !== cursor;
    if (!advanced && items.length > 0)
      throw new ApiError("The API gave alerts, but did not move its cursor.");
    cursor = pageInfo.endCursor ?? cursor;
    hasMore = advanced && pageInfo.hasNextPage;
    yield { items, cursor };
  }
}
