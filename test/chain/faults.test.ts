import { expect, it, onTestFinished } from "vitest";
import { mergeLogQueries } from "../../src/chain/merged-logs.js";
import { createPinner } from "../../src/chain/pinned-rpc.js";
import { createRpc } from "../../src/chain/rpc.js";
import { PonderRequests } from "../../src/ponder/requests.js";
import { type Reply, rpcError, rpcResult, serveLoopback } from "../support/loopback.js";

type Provider = (request: { method: string; params: any[] }) => Reply;

async function rpcOver(...providers: Provider[]) {
  const urls = [];
  for (const provider of providers) {
    const server = await serveLoopback((_request, body) =>
      body.method === "eth_chainId" ? rpcResult("0x1") : provider(body),
    );
    onTestFinished(server.close);
    urls.push(server.url);
  }
  return createRpc({
    network: "Test",
    chainId: 1,
    urls,
    requestsPerSecond: 5_000,
    timeoutMs: 1_000,
    attempts: Number.POSITIVE_INFINITY,
  });
}

const CALL = { method: "eth_call", params: [{ to: "0x01" }, "0x5"] };
const HEAD = { method: "eth_getBlockByNumber", params: ["latest", true] };

it("outlasts a provider that refuses a final block seven times", async () => {
  let failures = 7;
  const rpc = await rpcOver(({ params }) =>
    params[0] !== "latest" && failures-- > 0
      ? rpcError(-32603, "internal error")
      : rpcResult({ number: "0x1000", timestamp: "0x1" }),
  );
  const requests = new PonderRequests(rpc, async () => []);
  await requests.send(HEAD);
  expect(await requests.send({ method: "eth_getBlockByNumber", params: ["0x10", true] })).toMatchObject({
    number: "0x1000",
  });
});

it("asks the fallback for logs when the primary times out", async () => {
  const rpc = await rpcOver(
    () => rpcError(-32000, "request timed out"),
    () => rpcResult([]),
  );
  expect(
    await rpc(
      { method: "eth_getLogs", params: [{ fromBlock: "0x1", toBlock: "0x1" }] },
      { splittable: true },
    ),
  ).toEqual([]);
});

it("takes a revert whose reason is only in the error's data as a revert", async () => {
  const rpc = await rpcOver(() => ({
    body: { error: { code: -32015, message: "VM execution error", data: "revert" } },
  }));
  await expect(rpc(CALL)).rejects.toMatchObject({ kind: "execution" });
});

it("leaves a primary whose head is far behind the best one seen", async () => {
  const times = [1_000, 500];
  const rpc = await rpcOver(
    () => rpcResult({ timestamp: times.shift() }),
    () => rpcResult({ timestamp: 1_012 }),
  );
  expect([await rpc(HEAD), await rpc(HEAD)]).toEqual([{ timestamp: 1_000 }, { timestamp: 1_012 }]);
});

it("reads a recent block by its hash, or by number where hashes are refused", async () => {
  const sibling = await rpcOver(({ params }) => rpcResult(params[1].blockHash === "0xaa" ? "0x01" : "0x02"));
  expect(await createPinner(sibling)("0xaa")(CALL)).toBe("0x01");
  const plain = await rpcOver(({ params }) =>
    params[1] === "0x5" ? rpcResult("0x03") : rpcError(-32602, "invalid argument 1"),
  );
  expect(await createPinner(plain)("0xaa")(CALL)).toBe("0x03");
});

it("merges queries for logs, and gives each caller only its own", async () => {
  const logs = ["0xa", "0xb"].flatMap((address) =>
    ["0x1", "0x2"].map((wallet) => ({ address, topics: ["0xe", wallet] })),
  );
  const sent: unknown[] = [];
  const fetchLogs = mergeLogQueries(async (query) => {
    sent.push(query);
    return logs as any;
  });
  const range = { fromBlock: 1, toBlock: 9 };
  expect(
    await Promise.all([
      fetchLogs({ ...range, address: ["0xA"], topics: ["0xe", "0x1"] }),
      fetchLogs({ ...range, address: ["0xb"], topics: ["0xe", "0x2"] }),
    ]),
  ).toEqual([[logs[0]], [logs[3]]]);
  expect(sent).toEqual([{ ...range, address: ["0xA", "0xb"], topics: [["0xe"], ["0x1", "0x2"]] }]);
});
