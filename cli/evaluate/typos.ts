import { isOneTypoApart } from "../../src/input/spelling.js";
import { KNOWN_NAMES, nameKey } from "../../src/rules/names.js";
import { unique } from "../../src/support/collections.js";

export type NameField = keyof typeof KNOWN_NAMES;

/** Real names that lie one letter from a name that a rule reads. */
const LOOKALIKES: Readonly<Partial<Record<NameField, RegExp>>> = {
  token: new RegExp(
    [
      "^usd[01abdefghlmnoprxyz+]$", // USDe, USDG, USD1, USDP, USDY
      "^(usdt0|usdtb|usdbc|usdce|usdte|uscc|susd[aefx]?|stusds|yusd|pusd|rai|mai)$",
      "^[acfmsvwxy](usdc|usdt|usds|dai|pyusd)$", // Receipt tokens: aUSDC, sDAI
    ].join("|"),
  ),
  protocol: /^(uniswapv[12]|aavev[124]|save)$/,
};

/** Words that people add to a name, as in "Curve Finance" and "Arbitrum One". */
const FILLER = /(finance|protocol|vaults?|pools?|mainnet|network|one)$/;
/** A remark after the name, in brackets or on a line of its own. */
const REMARK = /[(\t\r\n].*/s;
const MARKUP = /<[^<>]*>|&\w+;|[*`"'[\]]/g;
const SHORT_FORMS: Readonly<Record<NameField, ReadonlyMap<string, string>>> = {
  token: new Map(),
  protocol: new Map([
    ["spark", "SparkLend"],
    ["allocationbuffer", "Allocator Buffer"],
  ]),
  network: new Map([["op", "Optimism"]]),
};

const spellingsOf = (field: NameField): [key: string, name: string][] =>
  Object.entries(KNOWN_NAMES[field]).flatMap(([name, variants]) =>
    [name, ...variants].map((spelling): [string, string] => [nameKey(spelling), name]),
  );
const SPELLINGS = {
  token: spellingsOf("token"),
  protocol: spellingsOf("protocol"),
  network: spellingsOf("network"),
};

/** The known names that this one may be a slip for. Empty for a known or a plainly different name. */
export function likelyMeanings(field: NameField, name: string): string[] {
  const key = nameKey(name);
  if (Object.hasOwn(KNOWN_NAMES[field], name) || LOOKALIKES[field]?.test(key)) return [];
  const stem = nameKey(name.replace(MARKUP, "").replace(REMARK, "")).replace(FILLER, "");
  const shortFor = SHORT_FORMS[field].get(stem);
  if (shortFor) return [shortFor];
  const near = SPELLINGS[field].filter(([known]) => known === stem || isOneTypoApart(known, key));
  return unique(near.map(([, meant]) => meant));
}
