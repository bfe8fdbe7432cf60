import { z } from "zod/v4";
import { describeFetchFailure, fetchWithin } from "../support/http.js";

export interface RpcRequest {
  method: string;
  params?: unknown;
}

/**
 * - `outage`: no usable reply, or a rate limit.
 * - `empty`: null or `0x` where the method owes something else.
 * - `execution`: the call ran and failed, as it will on any node.
 * - `range`: the provider wants fewer blocks, logs or calls in one request.
 * - `refusal`: any other JSON-RPC error.
 */
export type RpcFaultKind = "outage" | "empty" | "execution" | "range" | "refusal";

/** Its message may quote the provider, so it is censored before it is shown. */
export class RpcFault extends Error {
  override name = "RpcFault";
  constructor(
    readonly kind: RpcFaultKind,
    message: string,
  ) {
    super(message);
  }
}

const replySchema = z.object({
  result: z.unknown().optional(),
  error: z
    .object({ code: z.number().optional(), message: z.string().default(""), data: z.unknown().optional() })
    .nullish(),
});

const RATE_LIMIT =
  /rate.?limit|too many requests|requests? (per|limit|count|rate)|compute units|quota|capacity/i;
const EXECUTION =
  /revert|out ?of ?gas|invalid ?(fe)?opcode|invalid ?jump|bad (instruction|jump)|gas required exceeds/i;
const TOO_MUCH: Readonly<Record<string, RegExp>> = {
  eth_getLogs: /range|too (many|large|big|wide)|more than|limited to|response size/i,
  eth_call: /execution aborted|too (large|big)/i,
};
const BEYOND_HEAD = /beyond|future|head block|latest block/i;

type RpcError = NonNullable<z.output<typeof replySchema>["error"]>;

function faultKind(method: string, status: number, { code, message, data }: RpcError): RpcFaultKind {
  // Nethermind says "VM execution error", and gives the reason as data.
  const words = typeof data === "string" ? `${message} ${data}` : message;
  if (method === "eth_call" && (code === 3 || EXECUTION.test(words))) return "execution";
  if (code === 429 || RATE_LIMIT.test(words)) return "outage";
  if (TOO_MUCH[method]?.test(words) && !BEYOND_HEAD.test(words)) return "range";
  return status >= 500 ? "outage" : "refusal";
}

function isWellFormed(method: string, result: unknown): boolean {
  if (result === undefined || result === null) return false;
  if (method === "eth_getLogs") return Array.isArray(result);
  if (method.startsWith("eth_getBlockBy")) return typeof result === "object";
  return result !== "0x" || method === "eth_call" || method === "eth_getCode";
}

/** One attempt at one endpoint. */
export async function sendRpc(
  url: string,
  { method, params }: RpcRequest,
  timeoutMs: number,
  { allowEmpty = false } = {},
): Promise<unknown> {
  let status = 200;
  let body: unknown;
  try {
    const response = await fetchWithin(timeoutMs, url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params: params ?? [] }),
    });
    status = response.status;
    body = await response.json();
  } catch (error) {
    if (status === 200) throw new RpcFault("outage", describeFetchFailure(error));
  }
  // Some providers send a JSON-RPC error, such as their range limit, with a 4xx status.
  const { error, result } = replySchema.safeParse(body).data ?? {};
  if (error && status !== 429) {
    throw new RpcFault(faultKind(method, status, error), error.message.slice(0, 300));
  }
  if (status !== 200) throw new RpcFault(status === 413 ? "range" : "outage", `HTTP ${status}`);
  if (!allowEmpty && !isWellFormed(method, result))
    throw new RpcFault("empty", `an empty reply to ${method}`);
  return result;
}
