import type { VNode } from "preact";
import { type Assessments, loadAssessments } from "../api/assessments.js";
import type { Network } from "../api/types.js";
import { History, NoHistory } from "../chart/history.js";
import { Breaches } from "../parts/breaches.js";
import { Loaded } from "../parts/loaded.js";
import type { Period } from "../state/period.js";
import type { Route } from "../state/route.js";
import { usePolled } from "../state/use-polled.js";
import { Breakdown } from "./breakdown.js";
import { Debt } from "./debt.js";
import { Differences } from "./differences.js";
import { Gaps } from "./gaps.js";
import { MomentBar } from "./moment.js";
import { Positions } from "./positions.js";
import { Standing } from "./standing.js";
import { WhatIf } from "./what-if.js";

interface PrimeProps {
  route: Route;
  networks: readonly Network[];
  /** Undefined while nothing is indexed. */
  indexed: Period | undefined;
}

interface Answer {
  both: Assessments;
  /** The moment that was asked for, which trails the URL's while a reply is on its way. */
  at: number | undefined;
}

function Sections({ both, at, route, networks, indexed }: Answer & PrimeProps): VNode {
  const { rulebook } = route;
  const assessment = both[rulebook];
  const { prime } = assessment;
  const bound = assessment.status !== "EXEMPT";
  return (
    <div class="stack">
      <Standing assessment={assessment} />
      {!assessment.complete && <Gaps gaps={assessment.gaps} />}
      <div class={bound ? "with-side" : "stack"}>
        {bound &&
          (indexed ? <History assessment={assessment} route={route} indexed={indexed} /> : <NoHistory />)}
        <div class={bound ? "stack" : "halves"}>
          <Breakdown assessment={assessment} />
          <Debt assessment={assessment} />
        </div>
      </div>
      {bound && (
        <Breaches key={rulebook} prime={prime} rulebook={rulebook} indexed={indexed} networks={networks} />
      )}
      <Positions assessment={assessment} />
      {bound && <WhatIf assessment={assessment} at={at} />}
      <Differences both={both} />
    </div>
  );
}

export function PrimePage({ prime, ...props }: { prime: string } & PrimeProps): VNode {
  const { at } = props.route;
  const assessments = usePolled([prime, at], async (signal) => ({
    at,
    both: await loadAssessments(prime, at, signal),
  }));
  return (
    <>
      <Loaded what={`the figures of ${prime}`} from={assessments}>
        {(answer) => <Sections {...answer} {...props} />}
      </Loaded>
      {at !== undefined && <MomentBar at={at} />}
    </>
  );
}
