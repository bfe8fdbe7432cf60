import { z } from "zod/v4";
import { CONSTRAINTS } from "../../src/rules/figures.js";
import type { Api } from "../client/api.js";
import { DecimalText, Timestamp } from "../client/schemas.js";
import { Alert, type Feed } from "./feed.js";

const OpenBreach = Alert.pick({
  id: true,
  prime: true,
  rulebook: true,
  constraint: true,
  complete: true,
}).extend({
  openedAt: Timestamp,
  worstSlack: DecimalText,
  final: z.boolean(),
});
export type OpenBreach = z.output<typeof OpenBreach>;

// A Prime has at most three, so one page holds them all.
const BREACHES = `query OpenBreaches($prime: String, $rulebook: Rulebook!) {
  breaches(prime: $prime, rulebook: $rulebook, open: true, first: 1000) {
    items { ${Object.keys(OpenBreach.shape).join(" ")} }
  }
}`;
const BreachesReply = z.object({ breaches: z.object({ items: z.array(OpenBreach) }) });

export const fetchOpenBreaches = async (api: Api, { prime, rulebook }: Feed): Promise<OpenBreach[]> =>
  (await api(BreachesReply, BREACHES, { prime, rulebook: rulebook.toUpperCase() })).breaches.items;

const CURRENT = `query Current($prime: String!, $rulebook: Rulebook!) {
  assessment(prime: $prime, rulebook: $rulebook) { basis timestamp complete slacks { constraint slack } }
}`;
const CurrentReply = z.object({
  assessment: z.object({
    basis: z.string(),
    timestamp: Timestamp,
    complete: z.boolean(),
    slacks: z.array(z.object({ constraint: z.enum(CONSTRAINTS), slack: DecimalText.nullable() })),
  }),
});

/** A backfill may stand in a breach of long ago. It is news only as a direct reading sees it today. */
export async function asSeenToday(api: Api, breach: OpenBreach): Promise<OpenBreach[]> {
  const { prime, rulebook } = breach;
  const { basis, timestamp, complete, slacks } = (await api(CurrentReply, CURRENT, { prime, rulebook }))
    .assessment;
  const slack = slacks.find(({ constraint }) => constraint === breach.constraint)?.slack;
  if (basis !== "DIRECT" || !slack?.startsWith("-")) return [];
  return [
    {
      ...breach,
      id: `${breach.id}_${timestamp}`,
      openedAt: timestamp,
      worstSlack: slack,
      complete,
      final: false,
    },
  ];
}
