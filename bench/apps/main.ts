import { readFileSync } from "node:fs";
import { ponderConfig } from "../../ponder.config.js";
import { rpcOf } from "../../service/rpcs.js";
import { createLogFetcher } from "../../src/chain/logs.js";
import { createPlan } from "../../src/deployment/plan.js";
import { blockSources, logSources } from "../../src/indexing/sources.js";
import { launchPonder } from "../../src/ponder/launch.js";
import { PonderRequests } from "../../src/ponder/requests.js";
import { loadSettings } from "../../src/settings/load.js";
import type { AppName, Handler, ReferenceApp } from "./app.js";

// Runs a reference app with the sources, the RPC client and the launcher of `sky-asc start`.

const [name, deploymentFile, folder] = process.argv.slice(2) as [AppName, string, string];
const settings = loadSettings();
const plan = createPlan({
  deployment: JSON.parse(readFileSync(deploymentFile, "utf8")),
  chainIds: [...settings.rpcUrls.keys()],
  startBlocks: {},
  defillama: false,
  demo: false,
});
const rpcs = new Map(
  plan.networks.map((network) => {
    const rpc = rpcOf(network, settings);
    return [network.chainId, new PonderRequests(rpc, createLogFetcher(rpc)).send];
  }),
);

await launchPonder({
  folder,
  schema: name,
  logLevel: settings.logLevel,
  rpcs,
  config: ponderConfig(plan, {
    rpcs,
    pollingIntervalMs: settings.pollingIntervalMs,
    database: { kind: "postgres", connectionString: settings.databaseUrl },
  }),
  async load() {
    const app: ReferenceApp =
      name === "baseline"
        ? (await import("./baseline.js")).baseline(plan)
        : (await import("./simple.js"))[name];
    function register(ponder: unknown): void {
      const registry = ponder as { on(event: string, handler: Handler): void };
      for (const [source, { chain, abi }] of Object.entries(logSources(plan)))
        registry.on(`${source}:${abi[0].name}`, app.onLog(chain));
      for (const [source, { chain }] of Object.entries(blockSources(plan)))
        registry.on(`${source}:block`, app.onBlock(chain));
    }
    return { tables: app.tables, register };
  },
  onDatabase: async () => {},
});
