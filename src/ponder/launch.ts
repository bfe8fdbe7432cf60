import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Hono } from "hono";
import type { Rpc } from "../chain/rpc.js";
import type { Database } from "../database/database.js";

// Everything that leans on Ponder's internals is in this folder, and is why its version is pinned.

export interface PonderApp {
  /** Ponder writes beside the app's files, so they are staged here and not in the package. */
  folder: string;
  schema: string;
  logLevel: string;
  config: object;
  /** By chain id. */
  rpcs: ReadonlyMap<number, Rpc>;
  /** Loaded late, because a table takes its schema's name when it is defined. */
  load(): Promise<{ tables: object; register(registry: never): void }>;
  /** Runs once Ponder has opened and rolled back the database, before its first event. */
  onDatabase(database: Database): Promise<void>;
}

interface Queryable {
  query(sql: string, params?: readonly unknown[]): Promise<{ rows: unknown[] }>;
}

interface PonderRpc {
  request: Rpc;
  subscribe(listener: { onBlock(block: unknown): Promise<boolean> }): void;
}

interface PonderGlobals {
  PONDER_NAMESPACE_BUILD: { schema: string };
  PONDER_INDEXING_BUILD: { chains: { id: number }[]; rpcs: PonderRpc[] };
  PONDER_DATABASE: {
    driver: { dialect: "pglite"; instance: Queryable } | { dialect: "postgres"; admin: Queryable };
  };
  stagedApp: object;
}

const globals = globalThis as unknown as PonderGlobals;

/** While one chain stalls, Ponder keeps polling the others and queues each whole head block without limit. */
const MAX_WAITING_HEADS = 30;

function takeOverRequests(rpcs: ReadonlyMap<number, Rpc>): void {
  const build = globals.PONDER_INDEXING_BUILD;
  for (const [index, rpc] of build.rpcs.entries()) {
    // Ponder would hold each chain to 20 requests a second, and exit after nine failures.
    const request = rpcs.get(build.chains[index]?.id ?? 0) ?? rpc.request;
    rpc.request = (body) => request(body);
    const { subscribe } = rpc;
    let waiting = 0;
    // A head that is dropped loses nothing: Ponder fetches the blocks below the next one that it gets.
    rpc.subscribe = (listener) =>
      subscribe({
        ...listener,
        async onBlock(block) {
          if (waiting >= MAX_WAITING_HEADS) return false;
          waiting++;
          return listener.onBlock(block).finally(() => waiting--);
        },
      });
  }
}

/** The embedded database admits one owner, so we borrow Ponder's connection. */
function borrowDatabase(): Database {
  const { driver } = globals.PONDER_DATABASE;
  const client = driver.dialect === "pglite" ? driver.instance : driver.admin;
  return {
    query: async <Row>(sql: string, params?: readonly unknown[]) =>
      (await client.query(sql, params)).rows as Row[],
  };
}

/** Runs `ponder start` in this process, on an app that is already in memory. */
export async function launchPonder(app: PonderApp): Promise<void> {
  process.env.DATABASE_SCHEMA = app.schema;
  process.env.PONDER_TELEMETRY_DISABLED = "true";
  // These would override the port and publish views that we publish ourselves.
  delete process.env.PORT;
  delete process.env.DATABASE_VIEWS_SCHEMA;
  globals.PONDER_NAMESPACE_BUILD = { schema: app.schema };
  const { tables, register } = await app.load();
  globals.stagedApp = {
    config: app.config,
    tables,
    register,
    async attach(): Promise<Hono> {
      takeOverRequests(app.rpcs);
      await app.onDatabase(borrowDatabase());
      return new Hono();
    },
  };

  const files = {
    "package.json": '{ "type": "module" }',
    // Stops Vite from searching the parent folders for a config of the user's.
    "postcss.config.js": "export default {};",
    "ponder.config.ts": "export default globalThis.stagedApp.config;",
    "ponder.schema.ts": Object.keys(tables)
      .map((name) => `export const ${name} = globalThis.stagedApp.tables.${name};`)
      .join("\n"),
    "src/index.ts": 'import { ponder } from "ponder:registry";\nglobalThis.stagedApp.register(ponder);',
    "src/api/index.ts": "export default await globalThis.stagedApp.attach();",
  };
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(app.folder, name)), { recursive: true });
    writeFileSync(join(app.folder, name), `${content}\n`);
  }
  process.chdir(app.folder);
  const options = ["--log-level", app.logLevel, "--hostname", "127.0.0.1", "--port", "0"];
  process.argv = [process.execPath, "ponder", "start", ...options];
  await import(new URL("bin/ponder.js", import.meta.resolve("ponder")).href);
}
