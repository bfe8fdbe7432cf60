import { setTimeout as sleep } from "node:timers/promises";
import { Webhook } from "standardwebhooks";
import { log } from "../../src/settings/log.js";
import { UserError } from "../../src/support/errors.js";
import { describeFetchFailure, fetchWithin } from "../../src/support/http.js";
import { printable } from "../../src/support/text.js";
import type { Message } from "./messages.js";

const MAX_BACKOFF_MS = 60_000;
const MAX_RETRY_AFTER_MS = 600_000;
const MAKE_A_SECRET = 'Make one with: echo "whsec_$(openssl rand -base64 32)"';

export type WebhookFormat = "standard" | "slack";

export interface WebhookOptions {
  url: URL;
  format: WebhookFormat;
  secret: string | undefined;
  timeoutMs: number;
  firstBackoffMs: number;
}

interface Failure {
  cause: string;
  retryAfterMs: number;
}

/** Resolves once the receiver has accepted the message, however long that takes. */
export type Deliver = (message: Message) => Promise<void>;

function createSigner({ secret, format }: WebhookOptions): Webhook | undefined {
  if (format === "slack") return undefined;
  if (secret === undefined) {
    throw new UserError(`Set SKY_ASC_WEBHOOK_SECRET, the key that signs each webhook. ${MAKE_A_SECRET}`);
  }
  try {
    return new Webhook(secret);
  } catch {
    throw new UserError(
      `SKY_ASC_WEBHOOK_SECRET must be base64, with or without whsec_ before it. ${MAKE_A_SECRET}`,
    );
  }
}

/** Slack reads `<…>` as a link or a mention even with its markup turned off. */
function slackBody({ text }: Message): string {
  const escaped = printable(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  return JSON.stringify({ text: escaped, mrkdwn: false });
}

function retryAfterMs(header: string | null): number {
  if (header === null) return 0;
  const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return wait > 0 ? Math.min(wait, MAX_RETRY_AFTER_MS) : 0;
}

export const backoffMs = (firstMs: number, failures: number): number =>
  Math.min(firstMs * 2 ** failures, MAX_BACKOFF_MS);

export function createDeliverer(options: WebhookOptions): Deliver {
  const signer = createSigner(options);

  async function attempt(message: Message): Promise<Failure | undefined> {
    const body = options.format === "slack" ? slackBody(message) : JSON.stringify(message);
    const now = new Date();
    const headers = {
      "content-type": "application/json",
      "webhook-id": message.id,
      "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
      ...(signer && { "webhook-signature": signer.sign(message.id, now, body) }),
    };
    try {
      // A followed redirect turns the POST into a GET, whose 200 would pass for a delivery.
      const request: RequestInit = { method: "POST", headers, body, redirect: "manual" };
      const response = await fetchWithin(options.timeoutMs, options.url.href, request);
      await response.body?.cancel();
      if (response.ok) return undefined;
      return {
        cause: `HTTP ${response.status}`,
        retryAfterMs: retryAfterMs(response.headers.get("retry-after")),
      };
    } catch (error) {
      return { cause: describeFetchFailure(error), retryAfterMs: 0 };
    }
  }

  return async (message) => {
    for (let failures = 0; ; failures++) {
      const failure = await attempt(message);
      if (!failure) return log(`Delivered ${message.id}: ${message.text}`);
      const waitMs = Math.max(backoffMs(options.firstBackoffMs, failures), failure.retryAfterMs);
      log(`The webhook did not take ${message.id} (${failure.cause}). Trying again in ${waitMs / 1000} s.`);
      await sleep(waitMs);
    }
  };
}
