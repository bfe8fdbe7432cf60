import type { VNode } from "preact";
import type { Freshness, Indexer } from "../api/types.js";
import type { Polled } from "../state/use-polled.js";
import { Time } from "./figures.js";

function Lag({ freshness }: { freshness: Freshness }): VNode | null {
  const { backfilling, stale, problem, indexedTo } = freshness;
  if (!backfilling && !stale) return null;
  return (
    <p class="banner tone-warning" role="alert">
      <strong>{backfilling ? "Backfill in progress." : "Stale data."}</strong>{" "}
      {indexedTo !== null && (
        <>
          The figures stop at <Time at={indexedTo} />; a later breach would not show.{" "}
        </>
      )}
      {problem?.replace(/^A backfill is in progress\. /, "")}
    </p>
  );
}

/** What qualifies every figure on the page. It stays in view while the page scrolls. */
export function Notices({ indexer: { data, error } }: { indexer: Polled<Indexer> }): VNode {
  const indexedTo = data?.freshness.indexedTo ?? null;
  return (
    <aside class="banners" aria-label="State of the data">
      {data?.freshness.demo && (
        <p class="banner demo">
          <strong>Demo data.</strong> Every figure is made up.
        </p>
      )}
      {data && error && (
        <p class="banner alarm" role="alert">
          <strong>Not live.</strong> {error.message}{" "}
          {indexedTo !== null && (
            <>
              The figures stop at <Time at={indexedTo} />.{" "}
            </>
          )}
          This page keeps trying.
        </p>
      )}
      {data && !error && <Lag freshness={data.freshness} />}
    </aside>
  );
}
