/** Spelling-proof form of a name: `Aave V3`, `aave-v3` and `AAVE_V3` are one key. */
export const nameKey = (name: string): string => name.toLowerCase().replace(/[\s_-]+/g, "");

export const sameName = (a: string, b: string): boolean => a === b || nameKey(a) === nameKey(b);

type Variants = Readonly<Record<string, readonly string[]>>;

/** The names that a rule reads, each with the other names that mean the same. */
export const KNOWN_NAMES: Readonly<Record<"token" | "protocol" | "network", Variants>> = {
  token: { USDC: [], USDS: [], sUSDS: [], DAI: [], USDT: [], PYUSD: [] },
  protocol: {
    LitePSM: [],
    PSM3: [],
    Curve: [],
    Uniswap: ["Uniswap V3", "Uniswap V4"],
    GUNI: [],
    SparkLend: ["SparkLend Protocol"],
    Aave: ["Aave V3", "Aave Core", "Aave Prime", "Aave Horizon"],
    Morpho: ["MetaMorpho", "Morpho Blue", "Morpho Blue vault", "Morpho Blue vaults"],
    Kamino: [],
    Maple: [],
    "ALM Proxy": [],
    "Allocator Buffer": [],
  },
  network: { Ethereum: ["Mainnet", "Ethereum Mainnet"], Base: [], Arbitrum: [], Optimism: [], Unichain: [] },
};

function canonicalizer(known: Variants): (name: string) => string {
  const byKey = new Map<string, string>();
  for (const [name, variants] of Object.entries(known)) {
    for (const spelling of [name, ...variants]) byKey.set(nameKey(spelling), name);
  }
  return (name) => byKey.get(nameKey(name)) ?? name.trim();
}

export const canonicalToken = canonicalizer(KNOWN_NAMES.token);
export const canonicalProtocol = canonicalizer(KNOWN_NAMES.protocol);
export const canonicalNetwork = canonicalizer(KNOWN_NAMES.network);
