import { canonicalNetwork, canonicalProtocol, canonicalToken, sameName } from "./names.js";
import type { PositionTraits } from "./position.js";
import { type Prime, readingsOf } from "./prime.js";
import {
  GUNI_FEE_TIERS,
  HELD_USDS_PROTOCOLS,
  MINTING_PROTOCOL,
  POOL_PROTOCOLS,
  PSM3_NETWORKS,
  type Rulebook,
  TRANSIT_PROTOCOL,
  termsOf,
  USDS_TOKENS,
} from "./rulebooks.js";

export type Bucket = "RESTING" | "LATENT" | "NONE";

export interface Classification {
  bucket: Bucket;
  /** Why it falls in that bucket, in a sentence. */
  reason: string;
  countsTowardDab: boolean;
  inPortfolio: boolean;
}

type Verdict = [bucket: Bucket, reason: string];

const isProtocol = (protocol: string, name: string | undefined): boolean =>
  name !== undefined && sameName(protocol, canonicalProtocol(name));

/** The verdict of the rules that name USDC in one protocol, when one of them has a say. */
function usdcVerdict({ token, protocol, network, feeTier }: PositionTraits): Verdict | undefined {
  if (protocol !== "LitePSM" && protocol !== "PSM3" && protocol !== "GUNI") return undefined;
  if (token !== "USDC") return ["NONE", `Only USDC is ASC in ${protocol}.`];
  if (protocol === "LitePSM") return ["RESTING", "USDC in LitePSM is resting ASC."];
  if (protocol === "PSM3") {
    return PSM3_NETWORKS.includes(network)
      ? ["RESTING", `USDC in PSM3 on ${network} is resting ASC.`]
      : ["NONE", `USDC in PSM3 is ASC only on ${PSM3_NETWORKS.join(", ")}.`];
  }
  return feeTier != null && GUNI_FEE_TIERS.includes(feeTier)
    ? ["RESTING", "USDC in GUNI at the 0.01% or 0.05% fee tier is resting ASC."]
    : ["NONE", "USDC in GUNI is ASC only at the 0.01% and 0.05% fee tiers."];
}

function verdict(prime: Prime, traits: PositionTraits, rulebook: Rulebook): Verdict {
  const { token, protocol, poolPairedWithUsds } = traits;
  const { cashStablecoins, lendingProtocols } = termsOf(rulebook);
  if (traits.queued) return ["NONE", "Capital that waits in a queue is in the portfolio, but is not ASC."];
  if (protocol === TRANSIT_PROTOCOL) return ["NONE", "Funds in transit between networks are not ASC."];

  const isCash = cashStablecoins.includes(token);
  const isIdleCash = isCash && isProtocol(protocol, prime.almProxy);
  const usdc = usdcVerdict(traits);
  if (usdc && (usdc[0] === "RESTING" || !isIdleCash)) return usdc;
  if (!isCash) return ["NONE", `${token} is not a cash stablecoin under ${rulebook}.`];

  const isPool = POOL_PROTOCOLS.includes(protocol);
  if (isPool && poolPairedWithUsds != null) {
    return poolPairedWithUsds
      ? ["RESTING", `${token} in a ${protocol} pool, paired with USDS, is resting ASC.`]
      : [
          "LATENT",
          `${token} in a ${protocol} pool is latent ASC, since no other coin of the pool is USDS or sUSDS.`,
        ];
  }
  if (lendingProtocols.includes(protocol)) return ["LATENT", `${token} lent in ${protocol} is latent ASC.`];
  if (isIdleCash) return ["LATENT", `${token} idle in the ALM proxy is latent ASC.`];
  if (isPool)
    return ["NONE", `Whether this ${protocol} pool is paired with USDS is unknown, so it is not ASC.`];
  return ["NONE", `${protocol} is not a place for ASC under ${rulebook}.`];
}

function classifyMinting(prime: Prime, rulebook: Rulebook): Classification {
  const countsTowardDab = readingsOf(prime, rulebook)?.dabMinting === "counts";
  const reason = countsTowardDab
    ? "What the Prime can mint now is in its DAB, and is no part of its portfolio."
    : "What the Prime can mint counts only under atlas, with the reading dabMinting=counts.";
  return { bucket: "NONE", reason, countsTowardDab, inPortfolio: false };
}

/** Decides how a position of this Prime counts. Every sum, view and reply rests on this one function. */
export function classify(
  prime: Prime,
  position: PositionTraits,
  rulebook: Rulebook = "spec",
): Classification {
  const token = canonicalToken(position.token);
  const protocol = canonicalProtocol(position.protocol);
  if (protocol === MINTING_PROTOCOL) return classifyMinting(prime, rulebook);
  const { poolPairedWithUsds, feeTier, queued } = position;
  const network = canonicalNetwork(position.network);
  const [bucket, reason] = verdict(
    prime,
    { token, protocol, network, poolPairedWithUsds, feeTier, queued },
    rulebook,
  );

  const inBuffer = isProtocol(protocol, prime.allocationBufferProtocol);
  const countsTowardDab =
    !queued &&
    (inBuffer || prime.psmProtocols.some((name) => isProtocol(protocol, name))) &&
    prime.outputStablecoins.some((name) => sameName(token, name));
  const isHeldUsds =
    USDS_TOKENS.includes(token) &&
    (inBuffer || isProtocol(protocol, prime.almProxy) || HELD_USDS_PROTOCOLS.includes(protocol));
  return {
    bucket,
    reason,
    countsTowardDab,
    inPortfolio: !(isHeldUsds && termsOf(rulebook).excludesHeldUsds),
  };
}

/** The `poolPairedWithUsds` of one coin, given all the coins of its pool. */
export const isPairedWithUsds = (coin: string, poolCoins: readonly string[]): boolean =>
  poolCoins.some((other) => !sameName(other, coin) && USDS_TOKENS.includes(canonicalToken(other)));
