import { describe, expect, it } from "vitest";
import * as rules from "../../src/rules/index.js";

const { parseDecimal: usd, findPrime, definePrime, classify, assess } = rules;
const millions = (text: string) => usd(`${text}e6`);
const spark = findPrime("spark");
const held = (token: string, protocol: string, value: string, extra = {}) => ({
  owner: "Spark",
  token,
  protocol,
  network: "Ethereum",
  valueUsd: millions(value),
  ...extra,
});

const portfolio = [
  held("USDC", "PSM3", "60", { network: "Base", skyDirectUsd: millions("40") }),
  held("USDS", "PSM3", "10", { network: "Base" }),
  held("PYUSD", "Curve", "20", { poolPairedWithUsds: true }),
  held("USDS", "Curve", "8", { poolPairedWithUsds: false }),
  held("USDC", "Aave", "12"),
  held("USDT", "Maple", "5"),
  held("JAAA", "Centrifuge", "885"),
  held("USDC", "LitePSM", "4000", { owner: "Sky Core" }),
];

describe("formulas", () => {
  it.each([
    ["restingAsc", "60", "40"],
    ["latentAsc", "25", "12"],
    ["asc", "85", "52"],
    ["collateralPortfolio", "1000", "942"],
    ["requiredAsc", "50", "47.1"],
    ["dabActual", "10", "10"],
    ["dabRequired", "21.25", "11.775"],
    ["latentRatioSlack", "-3.75", "1"],
    ["dabSlack", "-11.25", "-1.775"],
    ["collateralRatioSlack", "35", "4.9"],
  ] as const)("%s is %sM under spec and %sM under atlas", (formula, spec, atlas) => {
    expect(rules[formula](spark, portfolio)).toBe(millions(spec));
    expect(rules[formula](spark, portfolio, "atlas")).toBe(millions(atlas));
  });

  it("pays the incentive on all ASC under spec, and on no more than the required ASC under atlas", () => {
    const rates = { baseRate: usd("0.05"), referenceRate: usd("0.04") };
    expect(rules.annualIncentive(spark, portfolio, rates)).toBe(usd("850000"));
    expect(rules.annualIncentive(spark, portfolio, rates, "atlas")).toBe(usd("471000"));
  });

  it("rounds a negative incentive down, not toward zero", () => {
    const dust = [{ ...held("USDC", "Aave", "0"), valueUsd: 1n }];
    expect(rules.annualIncentive(spark, dust, { baseRate: 0n, referenceRate: usd("0.01") })).toBe(-1n);
  });

  it("accrues on a 365-day year", () => {
    const rates = { baseRate: usd("0.05"), referenceRate: usd("0.04") };
    expect(rules.accruedIncentive(millions("365") * 86_400n, rates)).toBe(usd("10000"));
  });

  it("has a peg defense duty under atlas alone", () => {
    expect(rules.pegDefenseDuty(spark, portfolio)).toBeNull();
    expect(rules.pegDefenseDuty(spark, portfolio, "atlas")).toBe(usd("2943750"));
  });

  it("gives an exempt owner its sums but no ASC", () => {
    const core = findPrime("SKY CORE");
    expect(rules.restingAsc(core, portfolio)).toBe(millions("4000"));
    expect(() => rules.asc(core, portfolio)).toThrow("Sky Core is exempt");
    expect(assess(core, portfolio)).toMatchObject({ status: "EXEMPT", asc: null, slacks: [] });
  });

  it("answers UNKNOWN for an unset latent limit, and still gives the other slacks", () => {
    const prime = definePrime({ name: "Spark", psmProtocols: ["PSM3"], outputStablecoins: ["USDS"] });
    const positions = [held("USDC", "PSM3", "10", { network: "Base" }), held("USDS", "PSM3", "10")];
    expect(() => rules.latentRatioSlack(prime, positions)).toThrow(/Spark has no maxPctLatentAsc/);
    const { status, slacks } = assess(prime, positions);
    expect(status).toBe("UNKNOWN");
    expect(slacks.map(({ slack }) => slack)).toEqual([null, millions("7.5"), millions("9")]);
  });

  it("refuses impossible input", () => {
    expect(() => definePrime({ name: "X", maxPctLatentAsc: usd("0.26") })).toThrow("X's maxPctLatentAsc");
    expect(() => assess(spark, [held("USDC", "Aave", "-1")])).toThrow("negative");
    expect(() => assess(spark, [held("USDC", "Aave", "1", { skyDirectUsd: millions("2") })])).toThrow(
      "skyDirectUsd",
    );
    expect(() => findPrime("Sprak")).toThrow("Use one of: Spark, Grove");
  });

  it("knows Osero's other name", () => {
    expect(
      rules.latentAsc(findPrime("Osero"), [held("USDC", "Aave", "3", { owner: "launch agent 6" })]),
    ).toBe(millions("3"));
  });
});

describe("status", () => {
  it.each([
    [-1n, "BREACHED"],
    [0n, "WARNING"],
    [99n, "WARNING"],
    [100n, "COMPLIANT"],
  ])("of a slack of %s on a threshold of 1000 is %s", (slack, status) => {
    expect(rules.statusOf(slack, 1000n)).toBe(status);
  });

  it("is compliant with no positions", () => {
    expect(assess(spark, []).status).toBe("COMPLIANT");
  });
});

describe("classification", () => {
  it.each([
    ["USDC", "LitePSM", {}, "RESTING", "RESTING"],
    ["DAI", "LitePSM", {}, "NONE", "NONE"],
    ["USDC", "PSM3", {}, "NONE", "NONE"],
    ["usdc", "psm3", { network: "unichain" }, "RESTING", "RESTING"],
    ["DAI", "Uniswap V4", { poolPairedWithUsds: true }, "RESTING", "NONE"],
    ["USDT", "Curve", { poolPairedWithUsds: false }, "LATENT", "LATENT"],
    ["USDT", "Curve", {}, "NONE", "NONE"],
    ["sUSDS", "Curve", { poolPairedWithUsds: false }, "NONE", "NONE"],
    ["USDC", "G-UNI", { feeTier: usd("0.0005") }, "RESTING", "RESTING"],
    ["USDC", "GUNI", { feeTier: usd("0.003") }, "NONE", "NONE"],
    ["DAI", "GUNI", { feeTier: usd("0.0001") }, "NONE", "NONE"],
    ["PYUSD", "SparkLend Protocol", {}, "NONE", "LATENT"],
    ["USDC", "aave v3", {}, "LATENT", "LATENT"],
    ["USDC", "MetaMorpho", {}, "LATENT", "LATENT"],
    ["USDC", "Kamino", {}, "LATENT", "NONE"],
    ["USDC", "Maple", { queued: true }, "NONE", "NONE"],
    ["USDS", "ALM Proxy", {}, "LATENT", "NONE"],
    ["USDC", "Allocator Buffer", {}, "NONE", "NONE"],
    ["USDC.e", "Aave", {}, "NONE", "NONE"],
  ])("%s in %s %o is %s under spec and %s under atlas", (token, protocol, extra, spec, atlas) => {
    const position = held(token, protocol, "1", extra);
    expect([classify(spark, position).bucket, classify(spark, position, "atlas").bucket]).toEqual([
      spec,
      atlas,
    ]);
  });

  it("keeps lent USDS in the atlas portfolio, and leaves held USDS out", () => {
    const inPortfolio = (token: string, protocol: string) =>
      classify(spark, held(token, protocol, "1"), "atlas").inPortfolio;
    expect([inPortfolio("USDS", "SparkLend"), inPortfolio("DAI", "ALM Proxy")]).toEqual([true, true]);
    expect([inPortfolio("sUSDS", "ALM Proxy"), inPortfolio("USDS", "Allocator Buffer")]).toEqual([
      false,
      false,
    ]);
  });

  it("pairs a coin with USDS only through another coin", () => {
    expect(["PYUSD", "USDS"].map((coin) => rules.isPairedWithUsds(coin, ["PYUSD", "USDS"]))).toEqual([
      true,
      false,
    ]);
    expect(rules.isPairedWithUsds("USDS", ["USDS", "sUSDS"])).toBe(true);
  });
});

describe("decimals", () => {
  it.each([
    ["0E-8", "0"],
    ["-1250000.50", "-1250000.5"],
    ["1.5e3", "1500"],
    [".1234567890123456789", "0.123456789012345678"],
  ])("reads %s as %s", (text, exact) => {
    expect(rules.formatDecimal(usd(text))).toBe(exact);
  });

  it.each(["", ".", "1,5", "0x10", "NaN", "1e9999"])("refuses %j", (text) => {
    expect(() => usd(text)).toThrow("is not a decimal");
  });
});
