import type { VNode } from "preact";
import type { Summaries } from "../api/assessments.js";
import type { Indexer, Rulebook } from "../api/types.js";
import { Breaches } from "../parts/breaches.js";
import { Loaded } from "../parts/loaded.js";
import { Empty, Panel } from "../parts/panel.js";
import type { Period } from "../state/period.js";
import type { Polled } from "../state/use-polled.js";
import { Headline } from "./headline.js";
import { Networks } from "./networks.js";
import { PrimeTable, QuietOwners } from "./owners.js";
import { takesLittleRoom, worstFirst } from "./ranking.js";

interface OverviewProps {
  rulebook: Rulebook;
  summaries: Polled<Summaries>;
  indexer: Indexer;
  /** Undefined while nothing is indexed. */
  indexed: Period | undefined;
}

function Standings({ summaries, rulebook }: { summaries: Summaries; rulebook: Rulebook }): VNode {
  const owners = worstFirst(summaries[rulebook]);
  const active = owners.filter((owner) => !takesLittleRoom(owner));
  const quiet = owners.filter(takesLittleRoom);
  return (
    <div class="stack">
      <Headline summaries={summaries} rulebook={rulebook} />
      <Panel
        id="primes"
        title="Primes"
        note="Worst first. Headroom is the slack as a share of its threshold."
      >
        {active.length > 0 ? (
          <PrimeTable summaries={active} />
        ) : (
          <Empty>No Prime that the rules bind holds a position.</Empty>
        )}
        {quiet.length > 0 && <QuietOwners summaries={quiet} />}
      </Panel>
    </div>
  );
}

export const Overview = ({ rulebook, summaries, indexer, indexed }: OverviewProps): VNode => (
  <div class="stack">
    <Loaded what="the Primes" from={summaries}>
      {(data) => <Standings summaries={data} rulebook={rulebook} />}
    </Loaded>
    <div class="with-side">
      <Breaches key={rulebook} rulebook={rulebook} indexed={indexed} networks={indexer.networks} />
      <Networks indexer={indexer} />
    </div>
  </div>
);
