import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { ApolloLink, gql, HttpLink } from "@apollo/client";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { persistedExchange } from "@urql/exchange-persisted";
import { expect, it, onTestFinished, vi } from "vitest";
import { packagePath } from "../../src/support/paths.js";
import { blocksOf } from "../support/docs.js";

const sha256 = (text: string) => createHash("sha256").update(text).digest("hex");

/** Within the project, so that the recipe's imports resolve. */
async function recipe(index: number) {
  const folder = packagePath("node_modules/.cache/recipes");
  const path = `${folder}/${index}.mjs`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(path, blocksOf("docs/clients.md", "js")[index]!);
  return (await import(path)).connect;
}

const CLIENTS = {
  async Apollo(uri: string) {
    const link = ApolloLink.from([new PersistedQueryLink({ sha256 }), new HttpLink({ uri })]);
    const client = (await recipe(0))(uri, link);
    return async (text: string) => (await client.query({ query: gql(text) })).data;
  },
  async urql(url: string) {
    const client = (await recipe(1))(url, [
      persistedExchange({ generateHash: async (text) => sha256(text) }),
    ]);
    return async (text: string) => (await client.query(text, {}).toPromise()).data;
  },
};

export function clientTests(baseUrl: () => string, emptiedAt: number) {
  it.each(["Apollo", "urql"] as const)(
    "%s falls back from a hash, and keeps the live position apart from a past or simulated one",
    async (name) => {
      const [requests, warnings] = [vi.spyOn(globalThis, "fetch"), vi.spyOn(console, "warn")];
      onTestFinished(() => void vi.restoreAllMocks());
      const query = await CLIENTS[name](`${baseUrl()}/graphql`);
      const read = async (field: string) =>
        (await query(`{ it: ${field} { timestamp positions { id key valueUsd } } }`)).it;

      const live = await read('assessment(prime: "Spark")');
      expect(live.positions[1]).toMatchObject({ key: "psm3/USDS", id: "psm3/USDS", valueUsd: "60000000" });
      expect((await read(`assessment(prime: "Spark", at: ${emptiedAt})`)).positions[0].valueUsd).toBe(
        "160000000",
      );
      await read('simulate(prime: "Spark", prices: [{ token: "USDS", usd: 0.5 }])');
      expect(await read('assessment(prime: "Spark")')).toEqual(live);
      // One hash, three queries, and the last from the cache.
      expect(requests).toHaveBeenCalledTimes(4);
      expect(warnings).not.toHaveBeenCalled();

      const { Decimal, Timestamp } = JSON.parse(blocksOf("docs/clients.md", "json")[0]!);
      expect([typeof live.positions[1].valueUsd, typeof live.timestamp]).toEqual([
        Decimal.output,
        Timestamp.output,
      ]);
    },
  );
}
