import { setTimeout as sleep } from "node:timers/promises";
import { UserError } from "../../src/support/errors.js";
import { nowSeconds } from "../../src/support/time.js";
import { type Api, ApiError } from "../client/api.js";
import { fetchFreshness } from "../client/schemas.js";
import { log } from "../log.js";
import { fetchAlerts } from "./feed.js";
import { START_AFRESH, type Store } from "./state.js";
import { stopSkipping, takeAlert, takeHealth, takeTrouble } from "./transitions.js";
import type { Deliver } from "./webhook.js";

export interface Watcher {
  api: Api;
  store: Store;
  deliver: Deliver;
  intervalMs: number;
  unreachableAfterMs: number;
}

/** The codes that no amount of waiting mends. */
const SETUP_FAULTS = ["BAD_USER_INPUT", "BAD_CURSOR"];

async function emptyOutbox({ store, deliver }: Watcher): Promise<void> {
  for (const message of store.state.outbox) {
    await deliver(message);
    store.update({ outbox: store.state.outbox.slice(1) });
  }
}

async function drainFeed(watcher: Watcher): Promise<void> {
  const { api, store } = watcher;
  for (let hasMore = true; hasMore; ) {
    const { cursor } = store.state;
    const { items, pageInfo } = await fetchAlerts(api, store.state, cursor);
    const advanced = pageInfo.endCursor !== null && pageInfo.endCursor !== cursor;
    if (!advanced && items.length > 0)
      throw new ApiError("The API gave alerts, but did not move its cursor.");
    // One write moves the cursor and queues the page, so no kill can do one without the other.
    store.update({ ...items.reduce(takeAlert, store.state), cursor: pageInfo.endCursor ?? cursor });
    await emptyOutbox(watcher);
    hasMore = advanced && pageInfo.hasNextPage;
  }
}

async function poll(watcher: Watcher): Promise<void> {
  const { api, store } = watcher;
  const { demo, stale, backfilling, problem } = await fetchFreshness(api);
  if (store.state.cursor !== null && demo !== store.state.demo) {
    const [was, is] = demo ? ["real", "demo"] : ["demo", "real"];
    throw new ApiError(`The state file followed ${was} data, but the API serves ${is} data.`, "BAD_CURSOR");
  }
  store.update({ demo });
  await drainFeed(watcher);

  store.update({ failingSinceMs: null });
  if (stale) {
    const trouble = { kind: "stale", problem: problem ?? "A network lags.", since: nowSeconds() } as const;
    store.update(takeTrouble(store.state, trouble));
  } else {
    store.update(takeHealth(backfilling ? store.state : stopSkipping(store.state), nowSeconds()));
  }
}

function noteFailure({ store, unreachableAfterMs }: Watcher, problem: string): void {
  const failingSinceMs = store.state.failingSinceMs ?? Date.now();
  store.update({ failingSinceMs });
  if (Date.now() - failingSinceMs < unreachableAfterMs) return;
  store.update(
    takeTrouble(store.state, { kind: "unreachable", problem, since: Math.floor(failingSinceMs / 1000) }),
  );
}

export async function watchForever(watcher: Watcher): Promise<never> {
  let isFirstPoll = true;
  let lastProblem: string | undefined;
  await emptyOutbox(watcher);
  for (;;) {
    try {
      await poll(watcher);
      if (lastProblem !== undefined) log("The API answers again.");
      lastProblem = undefined;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const problem = error.code === "BAD_CURSOR" ? `${error.message} ${START_AFRESH}` : error.message;
      // At the start someone is there to read an error. Later, only the webhook reaches anyone.
      if (isFirstPoll && SETUP_FAULTS.includes(error.code ?? "")) throw new UserError(problem);
      if (problem !== lastProblem) log(problem);
      lastProblem = problem;
      noteFailure(watcher, problem);
    }
    isFirstPoll = false;
    await emptyOutbox(watcher);
    await sleep(watcher.intervalMs);
  }
}
