import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { RpcRequest } from "../../src/chain/endpoint.js";
import { CHAINS } from "./chains.js";
import { createNode } from "./node.js";
import {
  CHAIN_SECOND_MS,
  LATENCY_MS,
  type RequestCounts,
  type SourceCommand,
  type SourceJob,
} from "./protocol.js";
import { World } from "./world.js";

// The synthetic JSON-RPC source, in a process of its own. Each chain answers at /<chain id>.

const job = JSON.parse(process.argv[2] ?? "") as SourceJob;
const world = new World(job.world);
let counts: RequestCounts = {};
let clockStartedAt: number | undefined;

const now = (): number =>
  job.headTime +
  (clockStartedAt === undefined ? 0 : Math.floor((Date.now() - clockStartedAt) / CHAIN_SECOND_MS));
const nodes = new Map(CHAINS.map((chain) => [`/${chain.chainId}`, createNode(world, chain, now)]));

const server = createServer({ keepAliveTimeout: 60_000 }, (request, response) => {
  const node = nodes.get(request.url ?? "");
  if (!node) return void response.writeHead(404).end();
  let body = "";
  request.on("data", (chunk: Buffer) => (body += chunk));
  request.on("end", () => {
    const call = JSON.parse(body) as RpcRequest & { id: number };
    counts[call.method] = (counts[call.method] ?? 0) + 1;
    const reply = JSON.stringify({ jsonrpc: "2.0", id: call.id, ...node(call) });
    setTimeout(() => response.setHeader("content-type", "application/json").end(reply), LATENCY_MS);
  });
});

process.on("disconnect", () => process.exit(0));
process.on("message", (command: SourceCommand) => {
  if (command === "startClock") clockStartedAt = Date.now();
  process.send?.(command === "startClock" ? clockStartedAt : counts);
  counts = {};
});
server.listen({ port: 0, host: "127.0.0.1", backlog: 4_096 }, () =>
  process.send?.((server.address() as AddressInfo).port),
);
