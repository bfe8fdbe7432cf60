import { type Reader, ReadFailure } from "../chain/reader.js";
import type { ChainVenue } from "../deployment/plan.js";
import { all } from "../support/async.js";
import { checkExpectations, describeMismatch, expectDecimals } from "../venues/expectations.js";
import type { Subscription } from "../venues/kind.js";

export interface VenueState {
  /** The last good state. Undefined until a read succeeds. */
  value?: unknown;
  /** A read gives the end of its block, so that block's logs are already in it. */
  readAt: number;
  /** Since the last heartbeat: how far the tallied fields have moved, less what the logs said. Absent when unknown. */
  untallied?: bigint | undefined;
  failure?: { message: string; absent: boolean; count: number } | undefined;
}

/** After this many failures in a row only heartbeats try again, so that a broken venue's logs cost nothing. */
const MAX_FAILURES_ON_LOGS = 3;

/** A wrong coin order or wrong decimals would give a wrong figure that looks whole. */
async function confirmDeployment({ model, slots }: ChainVenue, reader: Reader): Promise<void> {
  const findings = await checkExpectations(reader, [
    ...model.expectations,
    ...slots.map((slot) => expectDecimals(slot.asset)),
  ]);
  const mismatch = findings.find(({ actual, expected }) => actual !== undefined && actual !== expected);
  if (mismatch) throw new ReadFailure(describeMismatch(mismatch));
}

export async function readVenue(
  venue: ChainVenue,
  reader: Reader,
  previous: VenueState | undefined,
): Promise<VenueState> {
  const isFirst = previous?.value === undefined;
  try {
    const [, value] = await all([
      isFirst && confirmDeployment(venue, reader),
      venue.model.read(reader, previous?.value),
    ]);
    return { value, readAt: reader.blockNumber };
  } catch (error) {
    if (!(error instanceof ReadFailure)) throw error;
    const absent = isFirst && error.isAbsent;
    const failure = {
      message: error.message,
      absent,
      count: absent ? 0 : (previous?.failure?.count ?? 0) + 1,
    };
    return { value: previous?.value, readAt: reader.blockNumber, failure };
  }
}

export const mayReadOnLog = (state: VenueState | undefined): boolean =>
  (state?.failure?.count ?? 0) < MAX_FAILURES_ON_LOGS;

export const isIgnored = (subscription: Subscription, state: VenueState | undefined): boolean =>
  state?.value !== undefined && subscription.ignore?.(state.value) === true;

/** The state after a log, or undefined when only a read can tell. */
export function applyLog(
  state: VenueState | undefined,
  subscription: Subscription,
  args: unknown,
  blockNumber: number,
): VenueState | undefined {
  if (!state) return undefined;
  if (state.readAt === blockNumber || isIgnored(subscription, state)) return state;
  const value = state.value === undefined ? undefined : subscription.apply?.(state.value, args);
  if (value !== undefined) return value === state.value ? state : { ...state, value };
  return mayReadOnLog(state) ? undefined : state;
}
