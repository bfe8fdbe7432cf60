import { RpcFault } from "../chain/endpoint.js";
import type { Rpc } from "../chain/rpc.js";
import { formatDuration } from "../support/time.js";

/**
 * Gives a request up once the network has answered nothing for this long, whatever the retries below
 * would do. A request that only waits its turn behind others that are answered is not given up.
 */
export function withPatience(rpc: Rpc, seconds: number): Rpc {
  const timers = new Set<NodeJS.Timeout>();
  return async (request, options) => {
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<never>((_resolve, reject) => {
      const giveUp = (): void =>
        reject(new RpcFault("outage", `no answer within ${formatDuration(seconds)}`));
      timer = setTimeout(giveUp, seconds * 1_000);
      timers.add(timer);
    });
    try {
      const result = await Promise.race([rpc(request, options), silence]);
      for (const waiting of timers) waiting.refresh();
      return result;
    } finally {
      clearTimeout(timer);
      if (timer) timers.delete(timer);
    }
  };
}
