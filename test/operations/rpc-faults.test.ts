import { afterAll, beforeAll, expect, it } from "vitest";
import { freePort } from "../../devnet/anvil.js";
import { seededRandom } from "../../devnet/random.js";
import { type Reply, rpcError, rpcResult } from "../support/loopback.js";
import { API_KEY, createProxiedStory, type ProxiedStory } from "../support/proxied-story.js";

let story: ProxiedStory;
let clean: Record<string, string[]>;

beforeAll(async () => {
  story = await createProxiedStory(11);
  await story.play(90);
  await story.tick(3);
  clean = await story.cleanRows();
});
afterAll(() => story?.stop());

const sometimes = (share: number, ...replies: Reply[]) => {
  const random = seededRandom(replies.length);
  return () => (random() < share ? replies[Math.floor(random() * replies.length)] : undefined);
};

it.each<[string, (request: any) => Reply | undefined]>([
  [
    "429s and 5xx",
    sometimes(
      0.2,
      { status: 429, body: "slow down" },
      rpcError(-32005, `rate limit for ${API_KEY}`),
      { status: 502, body: "<html>" },
      rpcError(-32603, "oops", 500),
    ),
  ],
  ["time-outs and dropped connections", sometimes(0.04, "hang", "drop")],
  ["passing 0x and null replies", sometimes(0.15, rpcResult("0x"), rpcResult(null))],
  [
    "a limit on the log range",
    ({ method, params: [filter] }) =>
      method === "eth_getLogs" && filter.toBlock - filter.fromBlock >= 3
        ? rpcError(-32600, "You can make requests with up to a 3 block range", 400)
        : undefined,
  ],
])("ends in the same rows through %s", async (_name, fault) => {
  let injected = 0;
  for (const proxy of story.proxies) {
    proxy.fault = (request) => {
      const reply = fault(request);
      if (reply) injected++;
      return reply;
    };
  }
  const indexer = await story.newIndexer();
  await indexer.start({
    ...story.options,
    env: { ...story.options.env, SKY_ASC_RPC_TIMEOUT_MS: "500", SKY_ASC_LOG_LEVEL: "debug" },
  });
  expect(await story.finish(indexer)).toEqual(clean);
  expect(injected).toBeGreaterThan(10);
  expect(indexer.log()).not.toContain(API_KEY);
});

it("ends in the same rows with a dead primary URL and a live fallback", async () => {
  for (const proxy of story.proxies) proxy.fault = undefined;
  const dead = `http://127.0.0.1:${await freePort()}`;
  const env = Object.fromEntries(
    Object.entries(story.options.env).map(([name, url]) => [name, `${dead}, ${url}`]),
  );
  const indexer = await story.newIndexer();
  await indexer.start({ ...story.options, env });
  expect(await story.finish(indexer)).toEqual(clean);
});
