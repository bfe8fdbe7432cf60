import { readFileSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import type { RunningCli } from "../support/cli.js";
import { apiError } from "./mock-api.js";
import { alert, HOOK_TOKEN, setUp } from "./support.js";

async function refusalOf(watch: RunningCli) {
  expect(await watch.exited).toBe(2);
  return watch.stderr();
}

it.each(["", '{"version":1,"cur', '{"name":"other"}', '{"version":2}'])(
  "refuses the state file %j, and leaves it",
  async (content) => {
    const { start, statePath } = await setUp();
    writeFileSync(statePath, content);
    expect(await refusalOf(start())).toContain("is damaged, or is no version 1 state file");
    expect(readFileSync(statePath, "utf8")).toBe(content);
  },
);

it("refuses the state of another feed", async () => {
  const { start, settle, api, feed, state } = await setUp(alert("a"));
  const first = start();
  await settle();
  await first.stop();
  expect(await refusalOf(start(["--rulebook", "atlas"]))).toContain(
    "follows every Prime under spec, not every Prime under atlas",
  );
  expect(await refusalOf(start(["--prime", "Grove"]))).toContain("not Grove under spec");
  feed.error = apiError("BAD_CURSOR", "That cursor is foreign.");
  expect(await refusalOf(start())).toContain("That cursor is foreign. Name another file with --state");
  api.freshness.demo = true;
  expect(await refusalOf(start())).toContain("followed real data, but the API serves demo data");
  expect(state()).toMatchObject({ version: 1, cursor: "1" });
});

it("stops on an unknown Prime, and starts once the name is right", async () => {
  const { start, settle, feed, ids } = await setUp(alert("a"));
  feed.error = apiError("BAD_USER_INPUT", 'Unknown Prime "Sprak".');
  expect(await refusalOf(start(["--prime", "Sprak"]))).toContain('Unknown Prime "Sprak".');
  feed.error = undefined;
  start(["--prime", "Spark"]);
  await settle();
  expect(ids()).toEqual(["a"]);
});

it.each([
  [["--interval", "0"], {}, "--interval must be a number of seconds"],
  [["--unreachable-after", "5m"], {}, "--unreachable-after must be a number of seconds"],
  [["--webhook", `no-scheme/${HOOK_TOKEN}`], {}, "--webhook must be a URL"],
  [[], { SKY_ASC_WEBHOOK_SECRET: undefined }, "Set SKY_ASC_WEBHOOK_SECRET"],
  [[], { SKY_ASC_WEBHOOK_SECRET: `${HOOK_TOKEN}!` }, "must be base64"],
])("refuses %j with %j", async (args, env, message) => {
  const refusal = await refusalOf((await setUp()).start(args, env));
  expect(refusal).toContain(message);
  expect(refusal).not.toContain(HOOK_TOKEN);
});
