import { setTimeout as sleep } from "node:timers/promises";
import type { Backend } from "../../src/api/backend.js";
import { readProgress } from "../../src/api/queries/progress.js";
import { isoTime, nowSeconds } from "../../src/support/time.js";
import { log } from "../log.js";

const CHECK_EVERY_MS = 500;
const LOG_EVERY_MS = 5_000;

/** Logs the backfill as it goes, and returns when it has ended. */
export async function followBackfill(backend: Backend): Promise<void> {
  for (let loggedAt = 0; ; await sleep(CHECK_EVERY_MS)) {
    const progress = await readProgress(backend).catch(() => undefined);
    if (progress?.backfilling === false) return;
    if (!progress?.range || Date.now() - loggedAt < LOG_EVERY_MS) continue;
    loggedAt = Date.now();
    const { start, end } = progress.range;
    log(
      `Backfilling: ${Math.floor((100 * (end - start)) / Math.max(1, nowSeconds() - start))}%, up to ${isoTime(end)}.`,
    );
  }
}
