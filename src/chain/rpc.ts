import { setTimeout as sleep } from "node:timers/promises";
import { rpcVariable } from "../settings/read.js";
import { present, UserError } from "../support/errors.js";
import { createRateLimiter } from "../support/rate-limiter.js";
import { RpcFault, type RpcRequest, sendRpc } from "./endpoint.js";

export type Rpc = (request: RpcRequest) => Promise<unknown>;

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
const ORPHAN_ATTEMPTS = 6;
const ROUNDS_BEFORE_NARROWING = 3;

const backoffMs = (round: number): number =>
  Math.min(MAX_BACKOFF_MS, 50 * 2 ** round) * (0.5 + Math.random());

/** A reorg can remove the block that such a request names, and then no retry will ever find it. */
function mayNameOrphan({ method, params = [] }: RpcRequest): boolean {
  const text = JSON.stringify(params);
  return text.includes("blockHash") || (method.startsWith("eth_getBlockBy") && !text.includes("latest"));
}

/** Some providers meet too wide a range of logs with silence, or with words of their own. One block then works. */
async function isRangeAtFault(
  url: string,
  { method, params }: RpcRequest,
  timeoutMs: number,
): Promise<boolean> {
  const [filter] = method === "eth_getLogs" ? (params as Record<string, unknown>[]) : [];
  if (!filter || filter.toBlock === filter.fromBlock) return false;
  const oneBlock = { method, params: [{ ...filter, toBlock: filter.fromBlock }] };
  return sendRpc(url, oneBlock, timeoutMs).then(
    () => true,
    () => false,
  );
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
  let warnedAt = Number.NEGATIVE_INFINITY;

  function choose(): Endpoint {
    const healthy = endpoints.find(({ failedAt }) => performance.now() - failedAt > DEMOTION_MS);
    return healthy ?? present(endpoints.toSorted((a, b) => a.failedAt - b.failedAt)[0], "an endpoint");
  }

  function noteFailure(endpoint: Endpoint, request: RpcRequest, fault: Error, round: number): void {
    endpoint.failedAt = performance.now();
    if (round < 3 || endpoint.failedAt - warnedAt < WARN_EVERY_MS) return;
    warnedAt = endpoint.failedAt;
    const hint = /trie|archive|pruned|historical|state/i.test(fault.message)
      ? " Old blocks need an archive node."
      : "";
    options.warn?.(`${network}: ${request.method} keeps failing (${fault.message}). Still trying.${hint}`);
  }

  return async (request) => {
    let refusals = 0;
    for (let attempt = 1; ; attempt++) {
      // Handlers run one at a time and wait on each call, while blocks and logs are fetched ahead.
      await takeTurn(request.method === "eth_call");
      const endpoint = choose();
      try {
        endpoint.verified ??= verifyChainId(endpoint.url, options);
        await endpoint.verified.catch((error: unknown) => {
          endpoint.verified = undefined;
          throw error;
        });
        return await sendRpc(endpoint.url, request, timeoutMs);
      } catch (error) {
        if (!(error instanceof RpcFault) || error.kind === "execution" || error.kind === "range") throw error;
        const round = Math.floor(attempt / endpoints.length);
        if (error.kind !== "outage" && mayNameOrphan(request)) refusals++;
        noteFailure(endpoint, request, error, round);
        if (round >= ROUNDS_BEFORE_NARROWING && (await isRangeAtFault(endpoint.url, request, timeoutMs)))
          throw new RpcFault("range", error.message);
        if (round >= options.attempts || refusals >= ORPHAN_ATTEMPTS * endpoints.length) throw error;
        if (attempt % endpoints.length === 0) await sleep(backoffMs(round - 1));
      }
    }
  };
}
