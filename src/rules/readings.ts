import { RuleError } from "./errors.js";
import { sameName } from "./names.js";

/** The points that the Atlas leaves open and that the user decides. The first value of each is the default. */
export const READINGS = {
  /** A.3.3.2.2.1.2.2: whether latent ASC beyond its limit is ASC, and so a breach of the latent ratio. */
  excessLatent: ["counts", "ignored"],
  /** A.3.3.2.3.1: whether USDS that the Prime can mint now is part of its DAB. */
  dabMinting: ["ignored", "counts"],
} as const;

export type ReadingName = keyof typeof READINGS;
export type RuleReadings = { -readonly [Name in ReadingName]: (typeof READINGS)[Name][number] };
export type ChosenReadings = { [Name in ReadingName]?: RuleReadings[Name] | undefined };

export const READING_NAMES = Object.keys(READINGS) as ReadingName[];
export const DEFAULT_READINGS: Readonly<RuleReadings> = { excessLatent: "counts", dabMinting: "ignored" };

/** Checks one choice, in any spelling, as in `parseReading("excess-latent", "Ignored")`. */
export function parseReading(name: string, value: string): ChosenReadings {
  const known = READING_NAMES.find((candidate) => sameName(candidate, name));
  if (!known) {
    throw new RuleError(
      `Unknown reading ${JSON.stringify(name.slice(0, 60))}. Use ${READING_NAMES.join(" or ")}.`,
    );
  }
  const chosen = READINGS[known].find((candidate) => sameName(candidate, value));
  if (chosen) return { [known]: chosen };
  throw new RuleError(
    `The reading ${known} must be ${READINGS[known].join(" or ")}, not ${JSON.stringify(value.slice(0, 60))}.`,
  );
}

/** `base`, with each reading that is chosen in its place. */
export function chooseReadings(chosen: ChosenReadings = {}, base = DEFAULT_READINGS): RuleReadings {
  const readings = { ...base };
  for (const [name, value] of Object.entries(chosen))
    if (value !== undefined) Object.assign(readings, parseReading(name, String(value)));
  return readings;
}

export const areDefaultReadings = (readings: Record<ReadingName, string> | null): boolean =>
  READING_NAMES.every((name) => !readings || readings[name] === DEFAULT_READINGS[name]);

/** Such as "excessLatent=counts dabMinting=ignored". Empty for a rulebook that has none. */
export const formatReadings = (readings: Record<ReadingName, string> | null): string =>
  readings ? READING_NAMES.map((name) => `${name}=${readings[name]}`).join(" ") : "";
