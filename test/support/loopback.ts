import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import type { DevChain } from "../../devnet/chain.js";

/** "hang" never answers, and "drop" cuts the connection. A body that is no string is sent as JSON. */
export type Reply = { status?: number; body: unknown } | "hang" | "drop";

export async function serveLoopback(handle: (request: IncomingMessage, body: any) => Reply | Promise<Reply>) {
  const server = createServer(async (request, response) => {
    try {
      const sent = await text(request);
      const reply = await handle(request, sent ? JSON.parse(sent) : undefined);
      if (reply === "drop") response.destroy();
      else if (reply !== "hang")
        response
          .writeHead(reply.status ?? 200)
          .end(typeof reply.body === "string" ? reply.body : JSON.stringify(reply.body));
    } catch {
      // The client was killed midway.
      response.destroy();
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

export const rpcResult = (result: unknown): Reply => ({ body: { jsonrpc: "2.0", id: 1, result } });
export const rpcError = (code: number, message: string, status = 200): Reply => ({
  status,
  body: { jsonrpc: "2.0", id: 1, error: { code, message } },
});

/** Passes JSON-RPC on to `target`, unless `fault` has a reply of its own. */
export async function rpcProxy(target: string) {
  const proxy = {
    requests: [] as { method: string; params: any[] }[],
    fault: undefined as
      | undefined
      | ((request: { method: string; params: any[] }) => Reply | undefined | Promise<Reply | undefined>),
    ...(await serveLoopback(async (_request, body): Promise<Reply> => {
      proxy.requests.push(body);
      const init = {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify(body),
      };
      return (await proxy.fault?.(body)) ?? { body: await (await fetch(target, init)).text() };
    })),
  };
  return proxy;
}

/** The block of each `eth_call`, whether it was named by number or by hash. */
export const calledBlocks = (proxy: RpcProxy, chain: DevChain): Promise<number[]> =>
  Promise.all(
    proxy.requests
      .filter(({ method }) => method === "eth_call")
      .map(async ({ params: [, block] }) =>
        Number(
          block.blockHash
            ? ((await chain.rpc("eth_getBlockByHash", block.blockHash, false)) as any).number
            : block,
        ),
      ),
  );

export type RpcProxy = Awaited<ReturnType<typeof rpcProxy>>;
