import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { MULTICALL3 } from "../../src/chain/multicall.js";
import { createWorld, type Interceptor, KEY, NOWHERE, refusal, runDoctor, startProvider } from "./support.js";

let world: Awaited<ReturnType<typeof createWorld>>;
beforeAll(async () => {
  world = await createWorld();
});
afterAll(() => world?.chain.anvil.stop());

interface Options {
  change?: (deployment: any) => unknown;
  /** One URL for each. */
  providers?: Interceptor[];
  env?: Record<string, string | undefined>;
  args?: string[];
}

async function doctor({ change, providers = [], env, args }: Options = {}) {
  const deployment = structuredClone(world.deployment);
  change?.(deployment);
  const servers = await Promise.all(
    providers.map((intercept) => startProvider(world.chain.anvil.url, intercept)),
  );
  for (const { close } of servers) onTestFinished(close);
  const urls = servers.map(({ url }) => url).join(",") || world.chain.anvil.url;
  return runDoctor(deployment, { PONDER_RPC_URL_1: urls, ...env }, args);
}

const like = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));
const healthy: Interceptor = () => undefined;
const limitedTo =
  (blocks: number, message = "block range is too wide"): Interceptor =>
  (method, [query]) =>
    method === "eth_getLogs" && query.toBlock - query.fromBlock >= blocks ? refusal(message) : undefined;
const chainlink = (feed: string, extra = {}) => ({
  kind: "chainlink",
  feed,
  maxAgeSeconds: 90_000,
  ...extra,
});
const IMPATIENT = { SKY_ASC_RPC_TIMEOUT_MS: "500" };

describe("a sound deployment", () => {
  test("passes, and shows what was read", async () => {
    const { code, stdout } = await doctor();
    expect(stdout).toMatch(/ok +URL 1: archive +has the state of block 81\n/);
    expect(stdout).toMatch(/ok +venue idle +12.5 USDC\n/);
    expect(stdout).toMatch(/ok +price of USDC +\$0.9999 from chainlink\n/);
    expect(stdout).toMatch(/ok +ilk ALLOCATOR-SPARK-A +Spark owes \$50.00\n/);
    expect(stdout).toMatch(/Warnings: 0\. Failures: 0\.\n$/);
    expect(code).toBe(0);
  });

  test("is held to known answers and to its debt, in a report with no key", async () => {
    const { code, stdout } = await doctor({
      args: ["--report"],
      providers: [healthy],
      change(deployment) {
        // The proxy got 1.25 USDC in block 6, and in every tenth block after it.
        const balance = {
          kind: "balance",
          network: "Ethereum",
          token: "USDC",
          holder: deployment.venues[0].holder,
        };
        deployment.debtTolerance = { usd: "1" };
        deployment.knownAnswers = [
          { ...balance, block: 90, amount: "11.25" },
          { kind: "venue", venue: "idle", block: 90, amount: "12", tolerance: "0.5" },
          { kind: "debt", ilk: "ALLOCATOR-SPARK-A", block: 90, amount: "50" },
          { ...balance, block: 5_000, amount: "1" },
        ];
      },
    });
    expect(stdout).toMatch(/^```text\nsky-asc \d[\s\S]+\n```\n$/);
    expect(stdout).toMatch(/ok +Known answers +Ethereum 90, USDC of 0x\w+ +read 11.25, known 11.25\n/);
    expect(stdout).toMatch(/failure +Known answers +Ethereum 90, venue idle +read 11.25, known 12 ± 0.5\n/);
    expect(stdout).toMatch(/ok +Known answers +Ethereum 90, ilk ALLOCATOR-SPARK-A/);
    expect(stdout).toMatch(/warning +Known answers +Ethereum 5000 +1 not checked/);
    expect(stdout).toMatch(/warning +Against debt +Spark +positions \$12.50, debt \$50.00: short by \$37.50/);
    expect(stdout).not.toMatch(new RegExp(`${KEY}|127.0.0.1`));
    expect(code).toBe(1);
  });

  test("gets an estimate that follows the provider's log range", async () => {
    const { code, stdout, warnings } = await doctor({
      change: (deployment) => deployment.venues.splice(1),
      providers: [limitedTo(5)],
    });
    // Backfill of 20 blocks: 4 ranges × (2 filters + a header + a proof), 2 heartbeats × (a header + a read).
    // A day: 3,456 polls × (the height + 2 filters + 2 headers), 720 heartbeats × (a header + a read).
    expect(stdout).toMatch(/Ethereum +20 +20 +0s +18,720 +20\n/);
    expect(warnings).toEqual(like(/log range \| only 5 blocks at a time \| .*--from/));
    expect(code).toBe(0);
  });

  test("is only warned of a skipped network, a declared gap and a token with no price", async () => {
    const { code, warnings } = await doctor({
      change({ networks, tokens, venues }) {
        networks.push({ name: "Base", chainId: 8453, startBlock: 1, heartbeatBlocks: 1 });
        tokens[0].price = { kind: "defillama" };
        tokens[1].price = chainlink(NOWHERE, { network: "Base" });
        const loan = {
          kind: "declared",
          owner: "Spark",
          network: "Ethereum",
          protocol: "Bank",
          tokens: ["USDC"],
        };
        venues.push(
          { ...loan, id: "absent" },
          { ...loan, id: "old", amounts: [{ date: "2026-01-01", amount: "5" }] },
          { ...loan, id: "fresh", amounts: [{ date: "2026-05-30", amount: "5" }] },
        );
      },
    });
    expect(warnings).toEqual(
      like(
        /price of USDC \| none: DefiLlama is off.* \| .*SKY_ASC_DEFILLAMA/,
        /price of DAI \| none: Base was not checked/,
        /RPC URL \| .*skipped.* \| Set PONDER_RPC_URL_8453/,
        /venue absent \| No amount is declared/,
        /venue old \| .*2026-01-01 is over 35 days old/,
      ),
    );
    expect(code).toBe(0);
  });
});

describe("a wrong deployment", () => {
  test("fails on each mismatch of a contract, with a remedy", async () => {
    const { code, failures } = await doctor({
      change({ tokens, venues, debts }) {
        const [idle, psm, curve, guni] = venues;
        const vault = { ...idle, kind: "erc4626", protocol: "Morpho" };
        venues.push(
          { ...vault, id: "missing", address: NOWHERE },
          { ...vault, id: "wrong-kind", address: curve.address, holder: NOWHERE },
          { ...vault, id: "broken", address: world.brokenVault },
          { ...idle, id: "future", holder: NOWHERE, startBlock: 5_000 },
        );
        tokens[1].decimals = 6;
        psm.holder = world.v4;
        curve.tokens.reverse();
        guni.feeTier = "0.0005";
        debts[0].ilk = "ALLOCATOR-SPRAK-A";
      },
    });
    expect(failures).toEqual(
      like(
        /token DAI \| .*is 18 on chain, but the deployment has 6 \| Correct/,
        /venue psm \| pocket\(\) is 0x\w+ on chain/,
        /venue curve \| coins\(0\) is .* \| .*own order/,
        /venue curve \| coins\(1\) is /,
        /venue guni \| the pool's fee tier is 0.0001 on chain, but the deployment has 0.0005/,
        new RegExp(`venue missing \\| no code at ${NOWHERE}`),
        /venue wrong-kind \| asset\(\) gives no answer/,
        /venue broken \| the trial read failed: balanceOf\(\) reverted/,
        /venue future \| starts at block 5,000/,
        /ilk ALLOCATOR-SPRAK-A \| the Vat has no ilk/,
      ),
    );
    expect(code).toBe(1);
  });

  test("fails on a feed that is missing, or stale with no fallback", async () => {
    const { code, failures } = await doctor({
      change({ tokens }) {
        tokens[0].price = [chainlink(NOWHERE), { kind: "fixed", usd: "1" }];
        tokens[1].price = chainlink(world.feeds.frozen, { maxAgeSeconds: 60 });
      },
    });
    expect(failures).toEqual(
      like(
        /USDC \| source 1 \(chainlink\): no code at/,
        /DAI \| source 1 .*older than 60 seconds \| .*maxAgeSeconds/,
      ),
    );
    expect(code).toBe(1);
  });

  test("fails on a missing sequencer feed", async () => {
    const { failures } = await doctor({
      change: ({ networks }) => Object.assign(networks[0], { sequencerFeed: NOWHERE }),
    });
    expect(failures).toEqual(like(/^sequencer feed \| no code at/, /^price of USDC/));
  });

  test("is warned of what would give a wrong figure with no gap", async () => {
    const { code, warnings } = await doctor({
      change({ tokens, venues }) {
        venues[0].holder = NOWHERE;
        tokens[0].price = chainlink(world.feeds.ether, { cap: "1.04" });
        const { frozen, par, ether } = world.feeds;
        tokens[1].price = [chainlink(frozen, { maxAgeSeconds: 60 }), chainlink(par), chainlink(ether)];
      },
    });
    expect(warnings).toEqual(
      like(
        /venue idle \| the holder 0x\w+ has no code/,
        /USDC \| \$1.04 from chainlink, held down by a cap/,
        /DAI \| source 1 .*older than 60 seconds/,
        /DAI \| its sources disagree, from \$0.9999 to \$2000/,
      ),
    );
    expect(code).toBe(0);
  });

  test("fails on a start block that the chain has not reached", async () => {
    const { code, failures } = await doctor({
      change: ({ networks }) => Object.assign(networks[0], { startBlock: 101 }),
    });
    expect(failures).toEqual(like(/newest block \| 100, .*before the start block 101/));
    expect(code).toBe(1);
  });
});

describe("providers", () => {
  const fromBlockOne = ({ networks }: any) => Object.assign(networks[0], { startBlock: 1 });

  test("a pruned node fails, unless --from starts within its state", async () => {
    const pruned = await doctor({ change: fromBlockOne });
    expect(pruned.failures).toEqual(
      like(/URL 1: archive \| has no state for block 1 .* \| Use an archive node/),
    );
    expect(pruned.code).toBe(1);
    // Block 90 is 18 minutes after the first.
    const later = await doctor({ change: fromBlockOne, args: ["--from=2026-06-01T00:18:05Z"] });
    expect(later.stdout).toMatch(/has the state of block 90\n[\s\S]*\n {2}Ethereum +11 /);
    expect(later.code).toBe(0);
  });

  const isOld = (block: unknown) => Number(block) < 90;
  test.each<[string, Interceptor, RegExp]>([
    [
      "0x for old state",
      (method, [, block]) => (/call|Code/.test(method) && isOld(block) ? { result: "0x" } : undefined),
      /archive \| has no state for block 81/,
    ],
    [
      "a revert for old calls",
      (method, [, block]) =>
        method === "eth_call" && isOld(block) ? refusal("execution reverted") : undefined,
      /archive \| has no state for block 81/,
    ],
    [
      "no logs for old blocks",
      (method, [query]) => (method === "eth_getLogs" && isOld(query.toBlock) ? { result: [] } : undefined),
      /archive \| has lost the logs of block 86/,
    ],
  ])("a pruned node that gives %s fails", async (_, provider, pattern) => {
    const { code, failures } = await doctor({ providers: [provider] });
    expect(failures).toEqual(like(pattern));
    expect(code).toBe(1);
  });

  test("a narrow log range is no warning when there is no backfill, and shrinks the sample", async () => {
    const { stdout, warnings } = await doctor({ providers: [limitedTo(5)], args: ["--from=latest"] });
    expect(stdout).toMatch(/ok +URL 1: log range +5 blocks at a time\n[\s\S]*\n {2}Ethereum +1 .* 20\n/);
    expect(warnings).toEqual([]);
  });

  test("a fallback on another chain fails, and a dead or pruned one is a warning", async () => {
    const { code, failures, warnings } = await doctor({
      providers: [
        healthy,
        (method) => (method === "eth_chainId" ? { result: "0x2105" } : undefined),
        () => refusal("no such project"),
        (method) => (method === "eth_getBalance" ? refusal("missing trie node") : undefined),
      ],
    });
    expect(failures).toEqual(like(/URL 2: chain id \| .*serves chain 8453, but Ethereum is chain 1/));
    expect(warnings).toEqual(like(/URL 3: chain id \| no answer/, /URL 4: archive \| .*missing trie node/));
    expect(code).toBe(1);
  });

  test.each<[string, Interceptor, RegExp]>([
    ["never answers", () => "hang", /chain id \| no answer \(timed out\)/],
    [
      "stops answering",
      (method) => (method === "eth_call" ? "hang" : undefined),
      /not checked \| .*timed out/,
    ],
    [
      "sends nonsense",
      (method) => (method.includes("Block") ? { result: {} } : undefined),
      /a header that lacks/,
    ],
    [
      "has used up its quota",
      () => refusal("Monthly capacity limit exceeded."),
      /quota is used up \("Monthly capacity limit exceeded."\)/,
    ],
    [
      "refuses the real filters",
      (method, [query]) =>
        method === "eth_getLogs" && Array.isArray(query.address) ? refusal("one contract only") : undefined,
      /live requests \| refuses the headers and logs of a poll \(one contract only\)/,
    ],
    ["has no logs", limitedTo(0, "method not allowed"), /log range \| gives no logs/],
  ])("a URL that %s fails", async (_, provider, pattern) => {
    const { code, failures } = await doctor({ providers: [provider], env: IMPATIENT });
    expect(failures).toEqual(like(pattern));
    expect(code).toBe(1);
  });

  test("a missing Multicall3 and a lagging node are warnings", async () => {
    const { code, stdout, warnings } = await doctor({
      providers: [
        (method, [first]) =>
          (first?.to ?? first) === MULTICALL3 && method !== "eth_getBalance" ? { result: "0x" } : undefined,
      ],
      env: { SKY_ASC_MAX_LAG_SECONDS: "300" },
    });
    expect(warnings).toEqual(like(/newest block \| .*over 300 seconds old/, /Multicall3 \| no code/));
    expect(stdout).toMatch(/ok +venue idle +12.5 USDC\n/);
    expect(code).toBe(0);
  });

  test("a search for NFTs that would take too long is cut short", async () => {
    const { v4 } = world;
    const pool = {
      kind: "uniswapV4",
      address: v4,
      stateView: v4,
      poolManager: v4,
      poolId: `0x${"1".repeat(64)}`,
    };
    const header = { hash: `0x${"1".repeat(64)}`, timestamp: "0x6a1ccb80" };
    const asHead = (method: string, params: any[]) => {
      if (method === "eth_getBlockByNumber")
        return { result: { ...header, number: params[0] === "latest" ? "0x989680" : params[0] } };
      if (method === "eth_getLogs") return limitedTo(10)(method, params) ?? { result: [] };
      params[1] &&= "latest";
      return undefined;
    };
    const { warnings } = await doctor({
      change: ({ venues }) => venues.push({ ...venues[2], ...pool, id: "v4" }),
      providers: [asHead],
    });
    expect(warnings).toContainEqual(expect.stringMatching(/venue v4 \| not read: .* \| .*"tokenIds"/));
  });

  test("a key that a provider echoes stays out of the output", async () => {
    const echo = refusal(`the key ${KEY} is not valid\u001b[2J`);
    const { stdout, stderr, failures } = await doctor({
      providers: [(method) => (method === "eth_getBalance" ? echo : undefined), () => echo],
    });
    expect(failures).toEqual(like(/the key \[censored\] is not valid/));
    expect(stdout + stderr).not.toContain(KEY);
    expect(stdout).not.toContain("\u001b");
  });
});

test.each<[string, Options, RegExp]>([
  ["no RPC URL", { env: { PONDER_RPC_URL_1: undefined } }, /Set any of: PONDER_RPC_URL_1 \(Ethereum\)/],
  ["an invalid deployment", { change: ({ tokens }) => tokens.pop() }, /no token "DAI"/],
  ["a --from that is no date", { args: ["--from=soon"] }, /--from takes a date/],
  ["a --from in the future", { args: ["--from=2030-01-01"] }, /later than the chains/],
])("exits 2 on %s", async (_, options, message) => {
  const { code, stdout, stderr } = await doctor(options);
  expect(stderr).toMatch(message);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
});
