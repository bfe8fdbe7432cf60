import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { loadBreaches } from "../api/breaches.js";
import type { Breach, Network, Rulebook } from "../api/types.js";
import { RULEBOOK_NAMES, RULES } from "../format/labels.js";
import { duration } from "../format/time.js";
import { type Period, periodAround } from "../state/period.js";
import { usePolled } from "../state/use-polled.js";
import { Causes } from "./causes.js";
import { Amount, Time } from "./figures.js";
import { Link } from "./link.js";
import { Loaded } from "./loaded.js";
import { Empty, Panel } from "./panel.js";
import { StatusIcon, Tag } from "./status.js";

const CLOSED_AT_FIRST = 4;
const CLOSED_PER_CLICK = 20;

interface Surroundings {
  indexed: Period;
  networks: readonly Network[];
}

function BreachItem({ breach, indexed, networks }: { breach: Breach } & Surroundings): VNode {
  const { prime, constraint, openedAt, closedAt } = breach;
  const seconds = Math.max(1, (closedAt ?? indexed.to) - openedAt);
  const range = periodAround(openedAt + seconds / 2, Math.max(seconds * 3, 600), indexed);
  return (
    <li class="breach">
      <div>
        <h3>
          {prime}: {RULES[constraint].name}{" "}
          {closedAt === null ? (
            <span class="badge tone-breached">
              <StatusIcon status="BREACHED" />
              Open for {duration(seconds)}
            </span>
          ) : (
            <Tag>Closed after {duration(seconds)}</Tag>
          )}{" "}
          {!breach.final && <Tag caution>Not final</Tag>}{" "}
          {!breach.complete && <Tag caution>Opened on incomplete figures</Tag>}
        </h3>
        <p class="muted">
          Opened{" "}
          <Link to={{ prime, at: openedAt, range }}>
            <Time at={openedAt} />
          </Link>
        </p>
        {closedAt !== null && (
          <p class="muted">
            Closed <Time at={closedAt} />
          </p>
        )}
        <p>
          Worst slack <Amount value={breach.worstSlack} />
        </p>
      </div>
      <Causes causes={breach.causes} networks={networks} />
    </li>
  );
}

interface BreachesProps extends Surroundings {
  /** Left out: those of every Prime. */
  prime?: string;
  rulebook: Rulebook;
}

/** Give it the rulebook as its key, so that one rulebook's list never stands under the other's name. */
export function Breaches({ prime, rulebook, ...surroundings }: BreachesProps): VNode {
  const [count, setCount] = useState(CLOSED_AT_FIRST);
  const breaches = usePolled([prime, rulebook, count], (signal) =>
    loadBreaches({ prime, rulebook }, count, signal),
  );
  const note = `${RULEBOOK_NAMES[rulebook]} rulebook. Open ones first, each with what changed in the second that it opened.`;
  return (
    <Panel id="breaches" title="Breaches" note={note}>
      <Loaded what="the breaches" from={breaches}>
        {({ items, more }) =>
          items.length === 0 ? (
            <Empty>
              No breach is on record from <Time at={surroundings.indexed.from} /> to{" "}
              <Time at={surroundings.indexed.to - 1} />.
            </Empty>
          ) : (
            <>
              <ul>
                {items.map((breach) => (
                  <BreachItem key={breach.id} breach={breach} {...surroundings} />
                ))}
              </ul>
              {more && (
                <button type="button" class="more" onClick={() => setCount(count + CLOSED_PER_CLICK)}>
                  Show older breaches
                </button>
              )}
            </>
          )
        }
      </Loaded>
    </Panel>
  );
}
