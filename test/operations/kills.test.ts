import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, it } from "vitest";
import { seededRandom } from "../../devnet/random.js";
import { waitFor } from "../support/cli.js";
import type { TestIndexer } from "../support/indexer.js";
import { createProxiedStory, type ProxiedStory } from "../support/proxied-story.js";

let story: ProxiedStory;
beforeAll(async () => {
  story = await createProxiedStory(23);
});
afterAll(() => story?.stop());

/** The lock names the supervisor, and then its indexer process. */
const indexerPid = ({ dataDir }: TestIndexer) =>
  Number.parseInt(readFileSync(join(dataDir, "lock"), "utf8").split("\n")[1]!, 10);

it("ends in the same rows after SIGKILL at random points, and after a reorg while it was down", async () => {
  const random = seededRandom(5);
  const [proxy] = story.proxies;
  const indexer = await story.newIndexer();
  const killBoth = () => {
    process.kill(indexerPid(indexer), "SIGKILL");
    return indexer.stop("SIGKILL");
  };
  await story.play(150);

  for (const kill of [killBoth, () => indexer.stop("SIGKILL")]) {
    proxy.requests.length = 0;
    const reads = 3 + random() * 20;
    proxy.fault = () => sleep(15, undefined);
    await indexer.start(story.options);
    await waitFor(
      "part of the backfill",
      () => proxy.requests.filter(({ method }) => method === "eth_call").length > reads,
    );
    await kill();
  }
  proxy.fault = undefined;

  await indexer.start(story.options);
  for (const victim of ["indexer", "both", "both, then a reorg"]) {
    await story.tick(2);
    await indexer.reach(story.now() - 1);
    await story.play(25);
    await sleep(random() * 800);
    if (victim === "indexer") {
      process.kill(indexerPid(indexer), "SIGKILL");
      await waitFor("the supervisor to notice", () => indexer.log().includes("Restarting it"));
      continue;
    }
    if (victim.endsWith("reorg")) {
      await story.tick(2);
      await indexer.reach(story.now() - 1);
      // Long enough for the reads of the doomed blocks to reach the cache.
      await sleep(1_500);
    }
    await killBoth();
    if (victim.endsWith("reorg")) {
      for (const chain of story.chains) await story.rollBack(chain, 12);
      await story.play(20);
    }
    await indexer.start(story.options);
  }
  await story.tick(3);
  expect(await story.finish(indexer)).toEqual(await story.cleanRows());
}, 400_000);
