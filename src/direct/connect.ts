import { ZodError } from "zod/v4";
import type { Rpc } from "../chain/rpc.js";
import { indexedNetworks, type Network, type Plan } from "../deployment/plan.js";
import { createFreshQuotes } from "../prices/offchain/fresh-quotes.js";
import { createCensor } from "../settings/censor.js";
import type { Settings } from "../settings/read.js";
import { messageOf } from "../support/errors.js";
import { NetworkReader } from "./network-reader.js";
import { withPatience } from "./patience.js";

/** Enough to ride out a hiccup. A network that needs more is a gap, and holds nothing up. */
const ATTEMPTS = 3;

export type OpenRpc = (network: Network, settings: Settings, attempts: number) => Rpc;

/** A reader for each network that has an RPC URL. Each URL may be silent for `patienceSeconds`. */
export function connectReaders(
  plan: Plan,
  settings: Settings,
  openRpc: OpenRpc,
  patienceSeconds: number,
): NetworkReader[] {
  const timeoutMs = patienceSeconds * 1_000;
  const coinQuote = createFreshQuotes({
    ...settings,
    priceRetries: 0,
    priceTimeoutMs: Math.min(settings.priceTimeoutMs, timeoutMs),
  });
  return indexedNetworks(plan).map((network) => {
    const urls = settings.rpcUrls.get(network.chainId) ?? [];
    const rpc = openRpc(network, { ...settings, rpcTimeoutMs: timeoutMs }, ATTEMPTS);
    return new NetworkReader(plan, network, withPatience(rpc, patienceSeconds * urls.length), coinQuote);
  });
}

/** Whatever went wrong on one network, the others are still read. */
export function describeFailure(error: unknown, { secrets }: Settings): string {
  if (error instanceof ZodError) return "its node gave a reply of the wrong shape";
  const [words = ""] = createCensor(secrets)(messageOf(error)).split("\n");
  return words.replace(/\.$/, "");
}
