import type { Alert } from "./feed.js";
import { alertMessage, newOutage, outageMessage, recoveryMessage, type Trouble } from "./messages.js";
import type { State } from "./state.js";

/** Ends `--from-now`'s skipping. A breach that is still open is news, however long ago it began. */
export function stopSkipping(state: State): State {
  const stillOpen = state.skipping?.openBreaches.map((alert) => alertMessage(alert, state.demo)) ?? [];
  return { ...state, skipping: null, outbox: [...state.outbox, ...stillOpen] };
}

export function takeAlert(state: State, alert: Alert): State {
  const { skipping } = state;
  if (skipping && alert.timestamp < skipping.before) {
    const others = skipping.openBreaches.filter(
      ({ prime, constraint }) => prime !== alert.prime || constraint !== alert.constraint,
    );
    const openBreaches = alert.status === "BREACHED" ? [...others, alert] : others;
    return { ...state, skipping: { ...skipping, openBreaches } };
  }
  const live = stopSkipping(state);
  return { ...live, outbox: [...live.outbox, alertMessage(alert, state.demo)] };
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
