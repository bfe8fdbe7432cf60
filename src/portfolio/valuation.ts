import type { PositionSlot, Token, Venue } from "../deployment/plan.js";
import type { Usd } from "../rules/decimal.js";
import { declarationAt } from "../venues/declared.js";
import type { Holding } from "../venues/kind.js";
import type { Gap } from "./gap.js";
import type { Price } from "./prices.js";
import { skyDirectParts } from "./sky-direct.js";
import type { VenueState } from "./venue-state.js";

export interface ValuedPosition {
  slot: PositionSlot;
  holding: Holding;
  valueUsd: Usd;
  skyDirectUsd: Usd;
}

export interface Valuation {
  positions: ValuedPosition[];
  gaps: Gap[];
}

function holdingsOf(venue: Venue, state: VenueState | undefined, timestamp: number): [Holding[], Gap[]] {
  const place = { network: venue.networkName, venue: venue.id };
  if (!venue.network) {
    const { amount, problem } = declarationAt(venue.config, timestamp, venue.slots[0]?.asset.decimals ?? 0);
    return [[{ amount }], problem ? [{ ...place, message: problem }] : []];
  }
  const holdings = state?.value === undefined ? [] : venue.model.holdings(state.value);
  if (!state?.failure) return [holdings, []];
  const { message, absent } = state.failure;
  const outcome =
    state.value === undefined ? "It is left out until a read succeeds" : "Its last good amounts stand";
  return [
    holdings,
    [{ ...place, message: `The venue cannot be read: ${message}. ${outcome}.`, absent: absent || undefined }],
  ];
}

/** A venue's positions in dollars, and what that value could not see. */
export function valueVenue(
  venue: Venue,
  state: VenueState | undefined,
  priceOf: (token: Token) => Price | undefined,
  timestamp: number,
): Valuation {
  const [holdings, gaps] = holdingsOf(venue, state, timestamp);
  const positions = venue.slots.map((slot, index): ValuedPosition => {
    const holding = holdings[index] ?? { amount: 0n };
    const { usd = null, problem = "it has not been read" } = priceOf(slot.asset) ?? {};
    if (problem !== null && holding.amount > 0n && !gaps.some((gap) => gap.token === slot.token)) {
      const message =
        usd === null
          ? `${slot.token} has no price: ${problem}. It is left out until it has one.`
          : `The price of ${slot.token} is stale: ${problem}. Its last good price stands.`;
      gaps.push({ network: venue.networkName, venue: venue.id, token: slot.token, message });
    }
    return {
      slot,
      holding,
      valueUsd: (holding.amount * (usd ?? 0n)) / 10n ** BigInt(slot.asset.decimals),
      skyDirectUsd: 0n,
    };
  });
  if (venue.config.skyDirect.length > 0) {
    const parts = skyDirectParts(
      venue,
      positions.map(({ valueUsd }) => valueUsd),
      timestamp,
    );
    for (const [index, position] of positions.entries()) position.skyDirectUsd = parts[index] ?? 0n;
  }
  return { positions, gaps };
}
