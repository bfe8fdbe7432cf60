import type { Alert } from "./feed.js";
import {
  alertMessage,
  lateAlertMessage,
  newOutage,
  outageMessage,
  recoveryMessage,
  retractionMessage,
  type Trouble,
} from "./messages.js";
import type { State } from "./state.js";

const without = (alerts: readonly Alert[], others: readonly Alert[]): Alert[] =>
  alerts.filter(
    (one) => !others.some(({ prime, constraint }) => prime === one.prime && constraint === one.constraint),
  );

export const trackBreaches = (open: readonly Alert[], alert: Alert): Alert[] => [
  ...without(open, [alert]),
  ...(alert.status === "BREACHED" ? [alert] : []),
];

/** Ends `--from-now`'s skipping. A breach that is still open is news, however long ago it began. */
export function stopSkipping(state: State): State {
  if (state.skipBefore === null) return state;
  const stillOpen = state.openBreaches.map((alert) => alertMessage(alert, state.demo));
  return { ...state, skipBefore: null, outbox: [...state.outbox, ...stillOpen] };
}

export function takeAlert(state: State, alert: Alert): State {
  const tracked = { lastAlertAt: alert.timestamp, openBreaches: trackBreaches(state.openBreaches, alert) };
  if (alert.timestamp < (state.skipBefore ?? 0)) return { ...state, ...tracked };
  const live = stopSkipping(state);
  return { ...live, ...tracked, outbox: [...live.outbox, alertMessage(alert, state.demo)] };
}

/** `openBreaches` are those that a new run of history has open at the cursor. */
export function takeRevision(state: State, historyId: string, openBreaches: Alert[]): State {
  const news = [
    ...without(openBreaches, state.openBreaches).map((alert) => lateAlertMessage(alert, state.demo)),
    ...without(state.openBreaches, openBreaches).map((alert) => retractionMessage(alert, state.demo)),
  ];
  return {
    ...state,
    historyId,
    openBreaches,
    outbox: [...state.outbox, ...(state.skipBefore === null ? news : [])],
  };
}

/** An outage is announced once, even when it changes from stale to unreachable. */
export function takeTrouble(state: State, trouble: Trouble): State {
  if (state.outage) return state;
  const outage = newOutage(trouble.since);
  return { ...state, outage, outbox: [...state.outbox, outageMessage(outage, trouble, state.demo)] };
}

export function takeHealth(state: State, now: number): State {
  if (!state.outage) return state;
  return {
    ...state,
    outage: null,
    outbox: [...state.outbox, recoveryMessage(state.outage, now, state.demo)],
  };
}
