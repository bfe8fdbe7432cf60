import { afterAll, beforeAll } from "vitest";
import { DEPLOYER, DevChain } from "../../devnet/chain.js";
import { builtInPrime, DevNetwork, deploymentOf, walletOf } from "../../devnet/world.js";
import { DAY } from "../../src/support/time.js";
import { createIndexer, rpcUrlsOf, type TestIndexer, tick } from "../support/indexer.js";
import { GENESIS, HOLDER, OTHER } from "../support/scenarios.js";

export const START = GENESIS + 1;
/** A name that would break out of a CSV cell, a label or a header if it were not kept as text. */
export const ODD_PRIME = '=1+1, "odd" \\ Prime';

/**
 * Spark, in millions: USDC 100 (Sky Direct up to 120) and USDS 60 in PSM3, USDC 20 in Aave, 10 in a
 * pool with USDS, 5 in a pool with USDT, and 800 of a fund. For all of 11 January, its PSM3 USDC is swapped out.
 */
export function useIndexer() {
  const fixture = {} as { indexer: TestIndexer; chain: DevChain };
  beforeAll(async () => {
    const chain = await DevChain.start({ chainId: 8453, timestamp: GENESIS });
    const network = new DevNetwork("Base", chain);
    const [usdc, usdt, fund] = [
      await network.token("USDC", 6),
      await network.token("USDT", 6),
      await network.token("FUND", 6, { kind: "fixed", usd: "8" }),
    ];
    const [usds, susds] = [await network.token("USDS", 18), await network.token("sUSDS", 18)];
    const unpriced = await network.token("MORPHO", 18, null);
    const list = network.venuesOf("Spark", HOLDER);
    for (const token of [usdc, usds, usdt, susds]) await network.fund(OTHER, token, 1e10);

    const psm3 = await chain.deploy(
      "Psm3",
      [usdc, usds, susds],
      await chain.deploy("SsrOracle", 10n ** 27n, 0),
    );
    await chain.send(OTHER, psm3, "deposit", usdc, HOLDER, usdc.units(100e6));
    await chain.send(OTHER, psm3, "deposit", usds, HOLDER, usds.units(60e6));
    list("psm3", "psm3", "PSM3", psm3, [usdc, usds, susds], {
      skyDirect: [{ token: "USDC", from: "2025-11-13", capUsd: "120000000" }],
    });
    const aave = await chain.deploy("AToken", usdc, 0);
    await chain.send(OTHER, aave, "supply", usdc.units(20e6), HOLDER);
    list("aave", "aToken", "Aave Core", aave, [usdc]);
    for (const [id, partner, amount] of [
      ["with-usds", susds, 10e6],
      ["with-usdt", usdt, 5e6],
    ] as const) {
      const pool = await chain.deploy("CurveNg", [usdc, partner]);
      await chain.send(OTHER, pool, "addLiquidity", [usdc.units(amount), 0], HOLDER);
      list(id, "curve", "Curve", pool, [usdc, partner]);
    }
    await network.fund(HOLDER, fund, 100e6);
    list("fund", "erc20", "Centrifuge", fund, [fund]);
    await chain.send(DEPLOYER, unpriced, "mint", walletOf("odd"), 1n);
    network.venuesOf(ODD_PRIME, walletOf("odd"))("reward", "erc20", "ALM Proxy", unpriced, [unpriced]);
    await chain.mine(START);
    const deployment = deploymentOf(
      [network],
      [builtInPrime("Spark"), builtInPrime("Keel"), { name: ODD_PRIME }],
      { heartbeatBlocks: 50 },
    );

    await chain.send(OTHER, psm3, "swapExactIn", usds, usdc, usds.units(100e6), OTHER);
    await chain.mine(GENESIS + 10 * DAY);
    await chain.send(OTHER, psm3, "swapExactIn", usdc, usds, usdc.units(100e6), OTHER);
    await chain.mine(GENESIS + 11 * DAY);
    await chain.mine(GENESIS + 120 * DAY);
    await tick([chain], 35);
    fixture.chain = chain;
    fixture.indexer = await createIndexer();
    await fixture.indexer.start({
      deployment,
      env: { ...rpcUrlsOf([chain]), SKY_ASC_MAX_LAG_SECONDS: "1000000000" },
    });
    await fixture.indexer.reach(chain.timestamp - 1);
  });
  afterAll(async () => {
    await fixture.indexer?.remove();
    await fixture.chain?.anvil.stop();
  });
  return fixture;
}
