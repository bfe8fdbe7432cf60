import { once } from "node:events";
import { ponderConfig } from "../ponder.config.js";
import { type Database, DatabaseUnavailable } from "../src/database/database.js";
import { createPlan, indexedNetworks } from "../src/deployment/plan.js";
import type { Registry } from "../src/indexing/handlers.js";
import { createNetworkLink } from "../src/indexing/network-link.js";
import { launchPonder } from "../src/ponder/launch.js";
import { rewindCheckpoints } from "../src/ponder/recovery.js";
import { createDefillamaApi } from "../src/prices/offchain/defillama-api.js";
import { createStoredQuotes } from "../src/prices/offchain/stored-quotes.js";
import { loadSettings } from "../src/settings/load.js";
import { codeOf, messageOf } from "../src/support/errors.js";
import type { FromIndexer, ToIndexer } from "./messages.js";
import { rpcOf } from "./rpcs.js";

// The indexer process: Ponder with our handlers. `sky-asc start` runs it, and restarts it when it dies.

/** The embedded database has no background workers to vacuum it or to trim its write-ahead log. */
const MAINTENANCE_MS = 5 * 60_000;

const send = (message: FromIndexer): void => void process.send?.(message);

// With the supervisor gone, nothing holds the lock that keeps a second indexer out.
process.on("disconnect", () => process.exit(0));
const [first] = (await once(process, "message")) as [ToIndexer];
if (first.type !== "job") throw new Error("The indexer must be started by `sky-asc start`.");
const { schema, spec, folder, embeddedDirectory } = first.job;

const settings = loadSettings();
const plan = createPlan(spec);
let attached: Database | undefined;
const database: Database = {
  query: (sql, params) =>
    attached?.query(sql, params) ?? Promise.reject(new DatabaseUnavailable("not open yet")),
};
const links = indexedNetworks(plan).map((network) =>
  createNetworkLink(plan, network, rpcOf(network, settings), database),
);
const rpcs = new Map(links.map(({ network, ponderRpc }) => [network.chainId, ponderRpc]));

function serveEmbeddedDatabase(): void {
  process.on("message", (message: ToIndexer) => {
    if (message.type !== "query") return;
    const { id, sql, params } = message;
    database.query(sql, params).then(
      (rows) => send({ type: "rows", id, rows }),
      (error: unknown) => send({ type: "failure", id, message: messageOf(error), code: codeOf(error) }),
    );
  });
  const maintain = async (): Promise<void> => {
    await database.query("vacuum analyze");
    await database.query("checkpoint");
  };
  setInterval(() => maintain().catch(() => {}), MAINTENANCE_MS).unref();
}

await launchPonder({
  folder,
  schema,
  logLevel: settings.logLevel,
  rpcs,
  config: ponderConfig(plan, {
    rpcs,
    pollingIntervalMs: settings.pollingIntervalMs,
    database: embeddedDirectory
      ? { kind: "pglite", directory: embeddedDirectory }
      : { kind: "postgres", connectionString: settings.databaseUrl },
  }),
  async load() {
    const tables = await import("../ponder.schema.js");
    const { Indexer } = await import("../src/indexing/indexer.js");
    const { registerHandlers } = await import("../src/indexing/handlers.js");
    const defillama = spec.defillama ? createDefillamaApi(settings.defillamaUrl, settings) : undefined;
    const indexer = new Indexer(plan, createStoredQuotes(database, defillama));
    return { tables, register: (registry: Registry) => registerHandlers(registry, plan, indexer, links) };
  },
  async onDatabase(opened) {
    attached = opened;
    await rewindCheckpoints(database, schema);
    if (embeddedDirectory) serveEmbeddedDatabase();
    send({ type: "attached" });
  },
});
