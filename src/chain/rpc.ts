import { setTimeout as sleep } from "node:timers/promises";
import { rpcVariable } from "../settings/read.js";
import { present, UserError } from "../support/errors.js";
import { createRateLimiter } from "../support/rate-limiter.js";
import { RpcFault, type RpcRequest, sendRpc } from "./endpoint.js";

/** The cases in which the caller wants a fault back, where it would otherwise be retried. */
export interface RequestOptions {
  /** The caller can ask for less: a `range` fault is thrown. */
  splittable?: boolean;
  /** A reorg or pruning may have removed the block: a refusal that persists is thrown. */
  mayBeGone?: boolean;
}

export type Rpc = (request: RpcRequest, options?: RequestOptions) => Promise<unknown>;

export interface RpcOptions {
  network: string;
  chainId: number;
  urls: readonly string[];
  requestsPerSecond: number;
  timeoutMs: number;
  /** Tries per endpoint. The indexer never gives up, since rows must not depend on an outage. */
  attempts: number;
  warn?: (message: string) => void;
}

interface Endpoint {
  url: string;
  failedAt: number;
  verified?: Promise<void> | undefined;
}

/** How long an endpoint that failed yields to its fallbacks. */
const DEMOTION_MS = 60_000;
const MAX_BACKOFF_MS = 5_000;
const WARN_EVERY_MS = 30_000;
const ROUNDS_UNTIL_GONE = 6;
/** By then a fault is no passing one. */
const ROUNDS_UNTIL_PERSISTENT = 3;
/** A node whose head is this far behind the best one seen, or has stood this long, may have stopped syncing. */
const FROZEN_SECONDS = 60;

const backoffMs = (round: number): number =>
  Math.min(MAX_BACKOFF_MS, 50 * 2 ** round) * (0.5 + Math.random());

export const asksForHead = ({ method, params }: RpcRequest): boolean =>
  method === "eth_getBlockByNumber" && (params as unknown[])[0] === "latest";

/** Some providers meet too wide a range of logs with silence, or with words of their own. One block then works. */
async function isRangeAtFault(
  url: string,
  { method, params }: RpcRequest,
  timeoutMs: number,
): Promise<boolean> {
  const [filter] = method === "eth_getLogs" ? (params as Record<string, unknown>[]) : [];
  if (!filter) return false;
  const oneBlock = { method, params: [{ ...filter, toBlock: filter.fromBlock }] };
  return sendRpc(url, oneBlock, timeoutMs).then(
    () => true,
    () => false,
  );
}

/** Returns a test of whether a head that has just come looks like that of a node which has stopped syncing. */
function watchHeads(): (head: unknown) => boolean {
  let best = { timestamp: 0, seenAt: 0 };
  return (head) => {
    const timestamp = Number((head as { timestamp: unknown }).timestamp);
    if (timestamp > best.timestamp) best = { timestamp, seenAt: Date.now() };
    return best.timestamp - timestamp > FROZEN_SECONDS || Date.now() - best.seenAt > FROZEN_SECONDS * 1_000;
  };
}

export async function verifyChainId(
  url: string,
  { network, chainId, urls, timeoutMs }: Pick<RpcOptions, "network" | "chainId" | "urls" | "timeoutMs">,
): Promise<void> {
  const served = Number(await sendRpc(url, { method: "eth_chainId" }, timeoutMs));
  if (served === chainId) return;
  throw new UserError(
    `URL ${urls.indexOf(url) + 1} of ${rpcVariable(chainId)} serves chain ${served}, ` +
      `but ${network} is chain ${chainId}. Point it at ${network}.`,
  );
}

/** A network's endpoints as one: within a budget, with retries and fallbacks, and never from the wrong chain. */
export function createRpc(options: RpcOptions): Rpc {
  const { network, timeoutMs } = options;
  const endpoints: Endpoint[] = options.urls.map((url) => ({ url, failedAt: Number.NEGATIVE_INFINITY }));
  const takeTurn = createRateLimiter(options.requestsPerSecond);
  const looksFrozen = watchHeads();
  let warnedAt = Number.NEGATIVE_INFINITY;

  function choose(): Endpoint {
    const healthy = endpoints.find(({ failedAt }) => performance.now() - failedAt > DEMOTION_MS);
    return healthy ?? present(endpoints.toSorted((a, b) => a.failedAt - b.failedAt)[0], "an endpoint");
  }

  async function send(endpoint: Endpoint, request: RpcRequest): Promise<unknown> {
    endpoint.verified ??= verifyChainId(endpoint.url, options);
    await endpoint.verified.catch((error: unknown) => {
      endpoint.verified = undefined;
      throw error;
    });
    return sendRpc(endpoint.url, request, timeoutMs);
  }

  function warn({ method }: RpcRequest, { message }: RpcFault): void {
    if (performance.now() - warnedAt < WARN_EVERY_MS) return;
    warnedAt = performance.now();
    const hint = /trie|archive|pruned|historical|state/i.test(message)
      ? " Old blocks need an archive node."
      : "";
    options.warn?.(`${network}: ${method} keeps failing (${message}). Still trying.${hint}`);
  }

  return async (request, { splittable = false, mayBeGone = false } = {}) => {
    let refusals = 0;
    for (let attempt = 1; ; attempt++) {
      // Handlers run one at a time and wait on each call, while blocks and logs are fetched ahead.
      await takeTurn(request.method === "eth_call");
      const endpoint = choose();
      try {
        const result = await send(endpoint, request);
        // When the last endpoint looks frozen too, it is the chain that has stopped.
        if (!(asksForHead(request) && looksFrozen(result)) || attempt >= endpoints.length) return result;
        endpoint.failedAt = performance.now();
      } catch (error) {
        if (!(error instanceof RpcFault) || error.kind === "execution") throw error;
        if (splittable && error.kind === "range") throw error;
        endpoint.failedAt = performance.now();
        const round = Math.floor(attempt / endpoints.length);
        if (mayBeGone && error.kind !== "outage") refusals++;
        if (round >= Math.min(options.attempts, ROUNDS_UNTIL_PERSISTENT)) {
          if (splittable && (await isRangeAtFault(endpoint.url, request, timeoutMs)))
            throw new RpcFault("range", error.message);
          if (round >= options.attempts || refusals >= ROUNDS_UNTIL_GONE * endpoints.length) throw error;
          warn(request, error);
        }
        if (attempt % endpoints.length === 0) await sleep(backoffMs(round - 1));
      }
    }
  };
}
