import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { formatUnits } from "viem";
import { describe, expect, it, onTestFinished } from "vitest";
import { COUNTERS, GAUGES } from "../../src/api/routes/metrics.js";
import { packagePath } from "../../src/support/paths.js";
import { runCli, scratchFolder, spawnCli, waitFor } from "../support/cli.js";
import { serveLoopback } from "../support/loopback.js";
import { ODD_PRIME, useIndexer } from "./fixture.js";

const fixture = useIndexer();
const get = (path: string, init?: RequestInit) => fetch(fixture.indexer.url() + path, init);

describe("the CSV route", () => {
  const csv = async (search: string): Promise<any[]> =>
    parse(await (await get(`/slack-series.csv?${search}`)).text(), { columns: true });

  it("streams the same series as GraphQL, over more than one chunk", async () => {
    const rows = await csv("prime=spark&constraint=collateral_ratio&interval=hour");
    const { slackSeries } = await fixture.indexer.query(
      '{ slackSeries(prime: "Spark", constraint: COLLATERAL_RATIO, interval: HOUR, first: 5000) { items { timestamp slack min max status } } }',
    );
    expect(rows).toHaveLength(120 * 24 + 1);
    expect(
      rows.map(({ timestamp, slack, min, max, status }) => ({
        timestamp: Number(timestamp),
        slack,
        min,
        max,
        status,
      })),
    ).toEqual(slackSeries.items);
    expect(rows[240]).toMatchObject({
      time: "2026-01-11T00:00:00Z",
      slack: "-14750000",
      max: "-14750000",
      threshold: "49750000",
      complete: "true",
    });
  });

  it("keeps a name as text, marks incomplete points, and takes a zone's plus sign unescaped", async () => {
    const search = `prime=${encodeURIComponent(ODD_PRIME)}&constraint=DAB&from=2026-01-01T02:00:00+02:00`;
    expect(await csv(search)).toMatchObject([{ prime: `'${ODD_PRIME}`, complete: "false" }]);
    expect((await get(`/slack-series.csv?${search}`)).headers.get("content-disposition")).toBe(
      'attachment; filename="-1-1-odd-prime-spec-dab.csv"',
    );
  });

  it("gives the series of each Prime and constraint that is named, up to a compact date", async () => {
    const primes = `prime=Spark&prime=Keel&prime=${encodeURIComponent(ODD_PRIME)}&prime=spark`;
    const rows = await csv(`${primes}&constraint=DAB&constraint=COLLATERAL_RATIO&interval=day&to=20260102`);
    expect(rows.map(({ time, prime, constraint }) => `${time} ${prime} ${constraint}`)).toEqual(
      ["Spark", `'${ODD_PRIME}`].flatMap((prime) =>
        ["DAB", "COLLATERAL_RATIO"].map((constraint) => `2026-01-01T00:00:00Z ${prime} ${constraint}`),
      ),
    );
  });

  it.each([
    ["constraint=DAB", "`prime` is missing"],
    ["prime=Spark&constraint=DABB", "`constraint` must be one of LATENT_RATIO, DAB, COLLATERAL_RATIO"],
    ["prime=Spark&constraint=DAB&form=2026-01-01", '"form"'],
    ["prime=Spark&constraint=DAB&from=soon", '`from` "soon" is not a time'],
    ["prime=Spark&constraint=DAB&rulebook=spec&rulebook=atlas", '"rulebook" is given more than once'],
  ])("refuses %s", async (search, message) => {
    const response = await get(`/slack-series.csv?${search}`);
    expect([response.status, (await response.json()).error.message]).toEqual([
      400,
      expect.stringContaining(message),
    ]);
  });
});

describe("the Prometheus route", () => {
  it("has gauges for known figures alone, with their labels escaped", async () => {
    const lines = (await (await get("/metrics")).text()).split("\n");
    expect(lines).toEqual(
      expect.arrayContaining([
        'sky_asc_slack_usd{prime="Spark",rulebook="spec",constraint="DAB"} 26250000',
        'sky_asc_asc_usd{prime="Spark",rulebook="atlas"} 35000000',
        'sky_asc_complete{prime="=1+1, \\"odd\\" \\\\ Prime"} 0',
        expect.stringMatching(/^sky_asc_lag_seconds{network="Base"} \d+$/),
        "sky_asc_stale 0",
      ]),
    );
    expect(lines.filter((line) => /^sky_asc_(asc|slack)_usd.*(Keel|odd.*LATENT)/.test(line))).toEqual([]);
  });

  it("has every gauge that the example alert rules use", () => {
    const used = readFileSync(packagePath("docs/prometheus-alerts.yml"), "utf8").match(/sky_asc_\w+/g) ?? [];
    expect(used.length).toBeGreaterThan(4);
    expect(Object.keys({ ...GAUGES, ...COUNTERS })).toEqual(expect.arrayContaining(used));
  });
});

describe("the external adapter", () => {
  async function ask(body: unknown) {
    const response = await get("/adapter", {
      method: "POST",
      body: typeof body === "string" ? body : JSON.stringify(body),
    });
    const reply = await response.json();
    expect(reply.statusCode).toBe(response.status);
    return reply;
  }

  it("answers a price by default, in the envelope", async () => {
    const time = expect.any(Number);
    expect(await ask({ id: "7", data: { base: "FUND", quote: "USD" } })).toEqual({
      jobRunID: "7",
      result: "8",
      data: { result: "8" },
      statusCode: 200,
      timestamps: {
        providerDataRequestedUnixMs: time,
        providerDataReceivedUnixMs: time,
        providerIndicatedTimeUnixMs: time,
      },
    });
  });

  it.each([
    [{ base: "usd", quote: "fund" }, "0.125"],
    [{ endpoint: "price", from: "USDC", to: "FUND", network: "base" }, "0.125"],
    [{ endpoint: "ASC", prime: "spark" }, "135000000"],
    [{ endpoint: "slack", prime: "Spark", rulebook: "atlas", constraint: "collateral_ratio" }, "-6750000"],
  ])("answers %j", async (data, result) => {
    expect((await ask({ data })).result).toBe(result);
  });

  it.each([
    [{ data: { endpoint: "tvl" } }, 400, "`endpoint` must be one of price, asc, slack"],
    [{ data: { base: "BTC" } }, 400, 'No token "BTC"'],
    [{ data: { endpoint: "asc", prime: "Keel" } }, 400, "exempt"],
    ["not json", 400, "The body must be JSON"],
    [{ data: { base: "MORPHO" } }, 503, "MORPHO has no fresh price"],
    [{ data: { endpoint: "asc", prime: ODD_PRIME } }, 503, "figures are incomplete"],
  ])("gives an error for %j", async (body, statusCode, message) => {
    expect(await ask(body)).toEqual({
      status: "errored",
      statusCode,
      error: { name: expect.any(String), message: expect.stringContaining(message) },
    });
  });
});

it("serves GraphiQL from its own files, and nothing else from the disk", async () => {
  const page = await get("/graphql", { headers: { accept: "text/html" } });
  const files = [...(await page.text()).matchAll(/(?:src|href)="([^"]+)"/g)]
    .map(([, file]) => file)
    .filter((file) => file !== "data:,");
  expect(files).toEqual(["graphiql.css", "graphiql.js"]);
  expect(page.headers.get("content-security-policy")).toContain("default-src 'self'");
  const statuses = await Promise.all(
    [...files, "health", "ready", "freshness", "..%2Fcli.js"].map(
      async (path) => (await get(`/${path}`)).status,
    ),
  );
  expect(statuses).toEqual([200, 200, 200, 200, 200, 404]);
});

describe("the commands that read the API", () => {
  it("report gives a month's figures", async () => {
    const flags = [
      "--month=2026-01",
      "--prime=Spark",
      "--base-rate=5%",
      "--reference-rate=1.35%",
      "--format=json",
    ];
    const { code, stdout } = await runCli(["report", `--url=${fixture.indexer.url()}`, ...flags]);
    expect(code).toBe(0);
    // History starts one second into January, and ASC was $100M lower for one of its days.
    const seconds = 31n * 86_400n - 1n;
    const ascSeconds = 135_000_000n * seconds - 100_000_000n * 86_400n;
    expect(JSON.parse(stdout).primes).toMatchObject([
      {
        averageAsc: formatUnits((ascSeconds * 10n ** 18n) / seconds, 18),
        lowestAsc: "35000000",
        incentive: formatUnits((ascSeconds * 365n * 10n ** 14n) / (365n * 86_400n), 18),
        secondsInBreach: { ANY: 86_400, DAB: 0 },
        breaches: [{ worstSlack: "-16250000" }, { worstSlack: "-14750000" }],
      },
    ]);
  });

  it("watch delivers each final alert, in order", async () => {
    const received: any[] = [];
    const webhook = await serveLoopback((_request, body) => {
      received.push(body);
      return { body: "" };
    });
    const folder = scratchFolder();
    const flags = [
      `--url=${fixture.indexer.url()}`,
      `--webhook=${webhook.url}`,
      `--state=${join(folder.path, "state.json")}`,
      "--prime=Spark",
    ];
    const watch = spawnCli(["watch", ...flags], {
      env: { SKY_ASC_WEBHOOK_SECRET: `whsec_${btoa("a secret of at least 24 bytes")}` },
    });
    onTestFinished(async () => {
      watch.child.kill();
      await watch.exited;
      webhook.close();
      folder.remove();
    });
    await waitFor("four alerts", () => received.length === 4);
    const { alerts } = await fixture.indexer.query(
      '{ alerts(prime: "Spark") { items { id constraint status } } }',
    );
    expect(received.map(({ data }) => data)).toMatchObject(alerts.items);
  });
});
