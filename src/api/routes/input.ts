import { z } from "zod/v4";
import { badInput } from "../errors.js";

/** One of these words, in any letter case. */
export const choice = <const Word extends string>(words: readonly Word[]): z.ZodType<Word> => {
  const hint = `must be one of ${words.join(", ")}`;
  return z
    .string(hint)
    .transform((text) => words.find((word) => word.toLowerCase() === text.trim().toLowerCase()))
    .refine((word) => word !== undefined, hint) as z.ZodType<Word>;
};

export function parseInput<Value>(schema: z.ZodType<Value>, input: unknown): Value {
  const { data, error } = schema.safeParse(input);
  if (!error) return data;
  const problems = error.issues.map(({ path, message }) =>
    path.length > 0 ? `\`${path.join(".")}\` ${message}` : message,
  );
  throw badInput(`${problems.join("; ").slice(0, 500).replace(/\.$/, "")}.`);
}
