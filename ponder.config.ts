import { createConfig, type DatabaseConfig } from "ponder";
import { custom } from "viem";
import type { Rpc } from "./src/chain/rpc.js";
import { indexedNetworks, type Plan } from "./src/deployment/plan.js";
import { blockSources, logSources } from "./src/indexing/sources.js";
import { present } from "./src/support/errors.js";

export interface Connections {
  /** By chain id. */
  rpcs: ReadonlyMap<number, Rpc>;
  database: NonNullable<DatabaseConfig>;
  pollingIntervalMs: number;
}

/** Ponder's config follows from the deployment, so `sky-asc start` builds it and hands it over. */
export function ponderConfig(plan: Plan, { rpcs, database, pollingIntervalMs }: Connections): object {
  const chains = indexedNetworks(plan).map(({ name, chainId }) => {
    const rpc = custom({ request: present(rpcs.get(chainId), `the RPC of ${name}`) });
    return [name, { id: chainId, rpc, pollingInterval: pollingIntervalMs }] as const;
  });
  return createConfig({
    // Totals span chains, so events must arrive in one order of time.
    ordering: "omnichain",
    // Ponder gives a third of the pool to fetching, where each chain holds two connections while it waits on RPC.
    database:
      database.kind === "postgres"
        ? { ...database, poolConfig: { max: 2 + 3 * (2 * chains.length + 4) } }
        : database,
    chains: Object.fromEntries(chains),
    contracts: logSources(plan) as Record<never, never>,
    blocks: blockSources(plan) as Record<never, never>,
  });
}
