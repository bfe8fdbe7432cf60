import type { VNode } from "preact";
import type { Gap } from "../api/types.js";
import { counted } from "../format/labels.js";

const UNFOLDED_UP_TO = 3;

export const Gaps = ({ gaps }: { gaps: readonly Gap[] }): VNode => (
  <details id="gaps" class="notice tone-warning" open={gaps.length <= UNFOLDED_UP_TO}>
    <summary>
      <strong>Incomplete figures: {counted(gaps.length, "gap")}.</strong> They could hide a breach, or show
      one that is not there.
    </summary>
    <ul class="gaps">
      {gaps.map(({ message, network, venue, token }, index) => (
        <li key={index}>
          <strong>{[network, venue, token].filter(Boolean).join(" · ")}</strong> {message}
        </li>
      ))}
    </ul>
  </details>
);
