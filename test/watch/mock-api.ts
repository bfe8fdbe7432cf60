import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { buildSchema, GraphQLError, graphql } from "graphql";
import { onTestFinished } from "vitest";

/** The part of the API that the client commands use. Their queries are validated against it. */
const schema = buildSchema(`
  scalar Decimal
  scalar Timestamp
  enum Rulebook { SPEC ATLAS }
  type Query {
    freshness: Freshness!
    primes: [Prime!]!
    assessment(prime: String!, rulebook: Rulebook = SPEC): Assessment!
    alerts(prime: String, rulebook: Rulebook = SPEC, first: Int, after: String): AlertPage!
    breaches(prime: String, rulebook: Rulebook = SPEC, open: Boolean, from: Timestamp, to: Timestamp, first: Int, after: String): BreachPage!
    ascSummary(prime: String!, from: Timestamp!, to: Timestamp!, rulebook: Rulebook = SPEC): AscSummary
    incentive(prime: String!, from: Timestamp!, to: Timestamp!, baseRate: Decimal!, referenceRate: Decimal!, rulebook: Rulebook = SPEC): Decimal
  }
  type Freshness { demo: Boolean!, stale: Boolean!, backfilling: Boolean!, problem: String, historyId: String!, historyStart: Timestamp, indexedTo: Timestamp, finalTo: Timestamp }
  type Prime { name: String!, ascExempt: Boolean!, maxPctLatentAsc: Decimal }
  type AscSummary { average: Decimal!, lowest: Decimal!, complete: Boolean! }
  type Alert { id: ID!, timestamp: Timestamp!, prime: String!, rulebook: Rulebook!, constraint: String!, previous: String!, status: String!, slack: Decimal, complete: Boolean! }
  type Assessment { basis: String!, timestamp: Timestamp!, complete: Boolean!, slacks: [Slack!]! }
  type Slack { constraint: String!, slack: Decimal }
  type Breach { id: ID!, prime: String!, rulebook: Rulebook!, constraint: String!, openedAt: Timestamp!, closedAt: Timestamp, worstSlack: Decimal!, final: Boolean!, complete: Boolean!, causes: [Cause!]! }
  type Cause { kind: String!, venue: String!, token: String!, network: String!, deltaUsd: Decimal!, transactionHash: String }
  type PageInfo { endCursor: String, hasNextPage: Boolean! }
  type AlertPage { items: [Alert!]!, pageInfo: PageInfo! }
  type BreachPage { items: [Breach!]!, pageInfo: PageInfo! }
`);

export const apiError = (code: string, message: string) =>
  new GraphQLError(message, { extensions: { code } });

/** Two items a page, so that every test pages. */
export function page<Item>(all: Item[], after?: string | null) {
  const start = Number(after ?? 0);
  const items = all.slice(start, start + 2);
  const endCursor = items.length > 0 ? String(start + items.length) : after;
  return { items, pageInfo: { endCursor, hasNextPage: start + 2 < all.length } };
}

/** A loopback server that lasts for the present test. */
export async function serve(
  handle: (request: IncomingMessage, body: string, response: ServerResponse) => unknown,
) {
  const server = createServer((request, response) => {
    text(request).then(
      (body) => handle(request, body, response),
      () => response.destroy(),
    );
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

export async function mockApi(resolvers: object) {
  const api = {
    url: "",
    requests: 0,
    /** Answers in the API's place while it is set. */
    fault: undefined as ((response: ServerResponse) => unknown) | undefined,
    freshness: {
      demo: false,
      stale: false,
      backfilling: false,
      historyId: "first",
      historyStart: 0,
    } as Record<string, unknown>,
  };
  api.url = await serve(async (request, body, response) => {
    api.requests++;
    if (api.fault) return api.fault(response);
    if (request.url !== "/graphql") return response.writeHead(404).end("Not found");
    const { query, variables } = JSON.parse(body);
    if (query.match(/: incentive\(/g)?.length > 30) return response.writeHead(400).end();
    const rootValue = { freshness: () => api.freshness, ...resolvers };
    return response.end(
      JSON.stringify(await graphql({ schema, source: query, variableValues: variables, rootValue })),
    );
  });
  return api;
}
