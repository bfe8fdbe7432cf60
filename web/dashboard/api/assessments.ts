import { request } from "./client.js";
import type { Assessment, Indexer, PositionChange, Rulebook, Summary } from "./types.js";

const FIGURES = `fragment Figures on Assessment {
  prime rulebook basis timestamp status complete asc requiredAsc restingAsc latentAsc collateralPortfolio
  slacks { constraint status slack actual threshold }
  gaps { message network venue token }
  debt { debtUsd positionsUsd differenceUsd }
}`;

const DETAIL = `fragment Detail on Assessment {
  ...Figures pegDefenseDuty
  positions {
    id venue protocol network token amount valueUsd countedUsd skyDirectUsd withdrawable
    bucket reason countsTowardDab inPortfolio declared queued flag
  }
} ${FIGURES}`;

const INDEXER = `query Indexer {
  freshness { demo stale backfilling problem historyStart indexedTo networks { network lagSeconds stale } direct { timestamp stale } }
  networks { name indexed explorerUrl }
}`;

export const loadIndexer = (signal: AbortSignal): Promise<Indexer> => request(INDEXER, {}, signal);

const OVERVIEW = `query Overview {
  SPEC: assessments(rulebook: SPEC) { ...Figures positions { flag } }
  ATLAS: assessments(rulebook: ATLAS) { ...Figures positions { flag } }
} ${FIGURES}`;

export type Summaries = Record<Rulebook, Summary[]>;

export const loadSummaries = (signal: AbortSignal): Promise<Summaries> => request(OVERVIEW, {}, signal);

const PRIME = `query Prime($prime: String!, $at: Timestamp) {
  SPEC: assessment(prime: $prime, at: $at, rulebook: SPEC) { ...Detail }
  ATLAS: assessment(prime: $prime, at: $at, rulebook: ATLAS) { ...Detail }
} ${DETAIL}`;

export type Assessments = Record<Rulebook, Assessment>;

/** In one request, so that both are of one second, and no block looks like a difference of the rulebooks. */
export const loadAssessments = (
  prime: string,
  at: number | undefined,
  signal: AbortSignal,
): Promise<Assessments> => request(PRIME, { prime, at }, signal);

const WHAT_IF = `query WhatIf($prime: String!, $rulebook: Rulebook, $at: Timestamp, $changes: [PositionChange!]!) {
  before: assessment(prime: $prime, rulebook: $rulebook, at: $at) { ...Detail }
  after: simulate(prime: $prime, rulebook: $rulebook, at: $at, changes: $changes) { ...Detail }
} ${DETAIL}`;

export type Simulation = Record<"before" | "after", Assessment>;

export const loadSimulation = (
  { prime, rulebook, basis, timestamp }: Assessment,
  changes: PositionChange[],
  signal: AbortSignal,
): Promise<Simulation> =>
  request(WHAT_IF, { prime, rulebook, at: basis === "DIRECT" ? undefined : timestamp, changes }, signal);
