import { existsSync } from "node:fs";
import { readDuration } from "../../src/input/duration.js";
import { readNamed } from "../../src/input/text.js";
import type { Rulebook } from "../../src/rules/rulebooks.js";
import { loadSettings } from "../../src/settings/load.js";
import { log } from "../../src/settings/log.js";
import { UserError } from "../../src/support/errors.js";
import { DAY } from "../../src/support/time.js";
import { connectApi, parseSecretUrl } from "../client/api.js";
import { watchForever } from "./loop.js";
import { openStore } from "./state.js";
import { createDeliverer, type WebhookFormat } from "./webhook.js";

const LONGEST_FIRST_BACKOFF_MS = 1000;

export interface WatchOptions {
  url: string;
  webhook?: string;
  state: string;
  format: WebhookFormat;
  rulebook: Rulebook;
  prime?: string;
  interval: string;
  unreachableAfter: string;
  timeout: string;
  fromNow?: true;
  early?: true;
}

function parseSecondsAsMs(flag: string, text: string, least: number): number {
  const seconds = readNamed(flag, text, (given) => readDuration(given, "seconds"));
  if (seconds >= least && seconds <= DAY) return Math.round(seconds * 1000);
  throw new UserError(
    `${flag} must be a number of seconds from ${least} to ${DAY}, not ${JSON.stringify(text)}.`,
  );
}

export async function runWatch(options: WatchOptions): Promise<never> {
  const intervalMs = parseSecondsAsMs("--interval", options.interval, 0.01);
  const unreachableAfterMs = parseSecondsAsMs("--unreachable-after", options.unreachableAfter, 0);
  const timeoutMs = parseSecondsAsMs("--timeout", options.timeout, 0.01);
  const api = connectApi(options.url, timeoutMs);
  const settings = loadSettings();
  const webhook = options.webhook ?? settings.webhookUrl;
  if (webhook === undefined) throw new UserError("Say where to post, with --webhook or SKY_ASC_WEBHOOK_URL.");
  const deliver = createDeliverer({
    url: parseSecretUrl("--webhook", webhook),
    format: options.format,
    secret: settings.webhookSecret,
    toleratesShortSecret: existsSync(options.state),
    timeoutMs,
    firstBackoffMs: Math.min(intervalMs, LONGEST_FIRST_BACKOFF_MS),
  });
  const feed = { rulebook: options.rulebook, prime: options.prime ?? null };
  const store = await openStore(options.state, feed, options.fromNow === true);

  // The state file is always current, so there is nothing to finish first.
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(0));
  log(`Watching ${feed.prime ?? "every Prime"} under the ${feed.rulebook} rulebook. State: ${options.state}`);
  return watchForever({ api, store, deliver, early: options.early === true, intervalMs, unreachableAfterMs });
}
