import type { WorldSpec } from "./world.js";

export const LATENCY_MS = 30;

/** A chain's second is a little long, so that blocks fall at every phase of a poller's cycle. */
export const CHAIN_SECOND_MS = 1_008;

export interface SourceJob {
  world: WorldSpec;
  /** The chains stand still at this time until their clock is started. */
  headTime: number;
}

/** By method. */
export type RequestCounts = Record<string, number>;

/** Each has one answer: the counts since they were last taken, or the time at which the clock started. */
export type SourceCommand = "takeCounts" | "startClock";
