import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Backend, createBackend, createPendingBackend } from "../src/api/backend.js";
import { fetchBlock } from "../src/chain/blocks.js";
import { DatabaseUnavailable } from "../src/database/database.js";
import { migrateStore } from "../src/database/store.js";
import type { LoadedDeployment } from "../src/deployment/load.js";
import type { Deployment, NetworkConfig } from "../src/deployment/schema.js";
import { loadSettings } from "../src/settings/load.js";
import { log } from "../src/settings/log.js";
import { rpcVariable, type Settings } from "../src/settings/read.js";
import { UserError } from "../src/support/errors.js";
import { followBackfill } from "./backfill.js";
import { codeHash, registerBuild } from "./builds.js";
import { DirectReadings } from "./direct-readings.js";
import { type FolderLock, lockFolder } from "./folder-lock.js";
import { type Address, serveApi } from "./http-server.js";
import { type IndexerProcess, spawnIndexer } from "./indexer-process.js";
import { rpcOf, waitForNetworks } from "./rpcs.js";
import { onShutdown } from "./shutdown.js";
import { type From, resolveStartBlocks } from "./start-point.js";
import { openEmbeddedStorage, openPostgresStorage, type Storage } from "./storage.js";

export interface ServiceOptions extends Address {
  dataDir: string;
  from?: From | undefined;
  demo: boolean;
}

interface OpenData {
  lock: FolderLock;
  storage: Storage;
  closed: AbortSignal;
}

const RESTART_PAUSE_MS = 1_000;
/** An indexer that fails this often, each time soon after its start, will not mend by itself. */
const MAX_QUICK_FAILURES = 5;
const QUICK_FAILURE_MS = 60_000;

/** The networks that have an RPC URL. Warns of each one that has none. */
export function selectNetworks({ networks }: Deployment, { rpcUrls }: Settings): NetworkConfig[] {
  const connected = networks.filter(({ chainId }) => rpcUrls.has(chainId));
  if (connected.length === 0) {
    const variables = networks.map(({ name, chainId }) => `${rpcVariable(chainId)} for ${name}`).join(", ");
    throw new UserError(`No network has an RPC URL. Set ${variables}; or try \`sky-asc demo\`.`);
  }
  for (const { name, chainId } of networks.filter((network) => !connected.includes(network))) {
    log(`Warning: ${name} is skipped, since ${rpcVariable(chainId)} is not set. Its venues are a gap.`);
  }
  return connected;
}

/** Serves the API from this process, and keeps an indexer process running beside it. */
export class Service {
  private backend: Backend | undefined;
  private direct: DirectReadings | undefined;
  private indexer: IndexerProcess | undefined;
  private readonly unreachable = new Set<string>();
  private readonly dataDir: string;

  constructor(private readonly options: ServiceOptions) {
    this.dataDir = resolve(options.dataDir);
  }

  /** Takes the port, so that a busy one is known before any slow work. Returns the base URL. */
  async listen(settings: Settings): Promise<string> {
    const server = await serveApi(this.options, {
      settings,
      backend: () => this.backend,
      direct: () => this.direct?.view,
      unreachable: this.unreachable,
    });
    onShutdown(server.close);
    return server.url;
  }

  async open(databaseUrl: string | undefined): Promise<OpenData> {
    const lock = await lockFolder(this.dataDir);
    onShutdown(lock.release);
    const storage = await (databaseUrl
      ? openPostgresStorage(databaseUrl)
      : openEmbeddedStorage(this.dataDir));
    const closing = new AbortController();
    onShutdown(async () => {
      closing.abort();
      this.backend = this.direct = undefined;
      this.indexer?.stop("SIGTERM");
      await this.indexer?.exited;
      await storage.close();
    });
    await migrateStore(storage.database);
    return { lock, storage, closed: closing.signal };
  }

  /** Runs until the data is closed. */
  async index(
    { lock, storage, closed }: OpenData,
    { document, deployment }: LoadedDeployment,
    networks: readonly NetworkConfig[],
    environment: NodeJS.ProcessEnv,
  ): Promise<void> {
    const settings = loadSettings(environment);
    const connected = networks.map((network) => ({ network, rpc: rpcOf(network, settings) }));
    const spec = {
      deployment: document,
      chainIds: networks.map(({ chainId }) => chainId),
      startBlocks: {},
      defillama:
        settings.defillama &&
        deployment.tokens.some(({ price }) => price.some(({ kind }) => kind === "defillama")),
      demo: this.options.demo,
    };
    const pending = createPendingBackend(storage.database, spec);
    const readDirectly = (): void => {
      if (this.direct) return;
      this.direct = new DirectReadings(pending.plan, settings, storage.database, () => this.backend);
      void this.direct.run(closed);
    };
    const startBlocks = await resolveStartBlocks(storage.database, this.options.from, connected, () => {
      this.backend = pending;
      readDirectly();
      return waitForNetworks(networks, settings, this.unreachable);
    });
    const { isNew, ...build } = await registerBuild(storage.database, { ...spec, startBlocks }, codeHash());
    if (!this.options.demo)
      log(`${isNew ? "Indexing into the new" : "Resuming the"} schema ${build.schema}.`);
    const backend = createBackend(storage.database, build);

    for (let quickFailures = 0; !closed.aborted; await sleep(RESTART_PAUSE_MS)) {
      const job = {
        ...build,
        folder: join(this.dataDir, "app"),
        embeddedDirectory: storage.embeddedDirectory,
      };
      try {
        await storage.reclaim(build.schema);
        if (this.backend !== backend) void followBackfill(backend, build, closed);
        this.backend = backend;
        readDirectly();
        await waitForNetworks(networks, settings, this.unreachable);
        await Promise.all(
          connected.map(({ network, rpc }) => checkStartBlock(network, fetchBlock(rpc, "latest"))),
        );
        if (closed.aborted) return;
        this.indexer = await storage.lend(() =>
          spawnIndexer(job, { ...environment, DATABASE_URL: storage.url }),
        );
      } catch (error) {
        if (error instanceof DatabaseUnavailable) continue;
        throw error;
      }
      lock.share(this.indexer.pid);
      const startedAt = Date.now();
      const exitCode = await this.indexer.exited;
      if (closed.aborted) return;
      quickFailures = exitCode && Date.now() - startedAt < QUICK_FAILURE_MS ? quickFailures + 1 : 0;
      if (quickFailures === MAX_QUICK_FAILURES)
        throw new Error("The indexer keeps failing; its errors are above.");
      if (exitCode !== 0)
        log(`The indexer stopped${exitCode ? ` with code ${exitCode}` : ""}. Restarting it.`);
    }
  }
}

async function checkStartBlock(
  { name, startBlock }: NetworkConfig,
  head: Promise<{ number: number }>,
): Promise<void> {
  const { number } = await head;
  if (startBlock > number) {
    throw new UserError(
      `${name} starts at block ${startBlock}, but its RPC is at block ${number}. Correct its startBlock or its URL.`,
    );
  }
}
