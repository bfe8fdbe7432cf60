import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { parseDecimal } from "../../../src/rules/decimal.js";
import { loadSimulation, type Simulation } from "../api/assessments.js";
import type { Assessment, Position, PositionChange } from "../api/types.js";
import { Loaded } from "../parts/loaded.js";
import { Empty, Panel } from "../parts/panel.js";
import { StatusBadge } from "../parts/status.js";
import { usePolled } from "../state/use-polled.js";
import { AsOf } from "./as-of.js";
import { changesOf, NO_MOVE } from "./move.js";
import { MoveForm } from "./move-form.js";
import { SlackComparison } from "./slack-comparison.js";

/** Its reason is shown, since a misspelt name would otherwise count for nothing without a word. */
const receiverOf = ({ before, after }: Simulation): Position | undefined =>
  after.positions.find(
    ({ id, valueUsd }) =>
      parseDecimal(valueUsd) > parseDecimal(before.positions.find((old) => old.id === id)?.valueUsd ?? "0"),
  );

function Outcome({ assessment, changes }: { assessment: Assessment; changes: PositionChange[] }): VNode {
  const simulation = usePolled([changes], (signal) => loadSimulation(assessment, changes, signal));
  return (
    <Loaded what="the simulation" from={simulation}>
      {({ before, after }) => (
        <>
          <SlackComparison headings={["Before", "After", "Change"]} left={before} right={after} />
          <p class="outcome" role="status">
            After the move: <StatusBadge status={after.status} complete={after.complete} />{" "}
            {receiverOf({ before, after })?.reason}
          </p>
          <p class="footnote">
            Simulated · <AsOf figures={after} />
          </p>
        </>
      )}
    </Loaded>
  );
}

export function WhatIf({ assessment, at }: { assessment: Assessment; at: number | undefined }): VNode {
  const [move, setMove] = useState(NO_MOVE);
  const [submitted, setSubmitted] = useState(false);
  const movable = assessment.positions.filter(({ queued }) => !queued);
  const changes = submitted ? changesOf(move, movable) : undefined;
  // Another rulebook or moment starts the outcome anew; new blocks only refresh it.
  const basis = `${assessment.rulebook}/${at}`;
  return (
    <Panel id="what-if" title="What if" note="Nothing is sent to a chain. Queued positions cannot be moved.">
      {movable.length === 0 ? (
        <Empty>There is no position to move.</Empty>
      ) : (
        <div class="halves">
          <MoveForm
            move={move}
            positions={movable}
            onEdit={(edited) => {
              setMove(edited);
              setSubmitted(false);
            }}
            onSubmit={() => setSubmitted(true)}
          />
          {changes === undefined && (
            <Empty>Move an amount between venues to see the three slacks change.</Empty>
          )}
          {typeof changes === "string" && (
            <p class="empty problem" role="alert">
              {changes}
            </p>
          )}
          {Array.isArray(changes) && <Outcome key={basis} assessment={assessment} changes={changes} />}
        </div>
      )}
    </Panel>
  );
}
