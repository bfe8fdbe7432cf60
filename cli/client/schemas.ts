import { z } from "zod/v4";
import { parseDecimal } from "../../src/rules/decimal.js";
import type { Api } from "./api.js";

export const DecimalText = z.string().regex(/^-?\d{1,60}(\.\d{1,50})?$/);
export const Decimal = DecimalText.transform((text) => parseDecimal(text));
export const Timestamp = z.number().int().min(0).max(253_402_300_799);

export const PAGE_INFO = "pageInfo { endCursor hasNextPage }";

/** A page that has items or a successor, but no cursor, would be fetched for ever. */
export const pageOf = <Item>(item: z.ZodType<Item>) =>
  z
    .object({
      items: z.array(item),
      pageInfo: z.object({ endCursor: z.string().nullable(), hasNextPage: z.boolean() }),
    })
    .refine(
      ({ items, pageInfo }) => pageInfo.endCursor !== null || (items.length === 0 && !pageInfo.hasNextPage),
      {
        path: ["pageInfo", "endCursor"],
      },
    );

const Freshness = z.object({
  demo: z.boolean(),
  stale: z.boolean(),
  backfilling: z.boolean(),
  problem: z.string().nullable(),
  historyId: z.string(),
  historyStart: Timestamp.nullable(),
  indexedTo: Timestamp.nullable(),
  finalTo: Timestamp.nullable(),
});
export type Freshness = z.output<typeof Freshness>;

export async function fetchFreshness(api: Api): Promise<Freshness> {
  const query = `query Freshness { freshness { ${Object.keys(Freshness.shape).join(" ")} } }`;
  return (await api(z.object({ freshness: Freshness }), query)).freshness;
}
