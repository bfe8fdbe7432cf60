import { Option } from "commander";
import { RULEBOOKS } from "../../src/rules/rulebooks.js";
import { UserError } from "../../src/support/errors.js";

/** An option with fixed choices, in any letter case. */
export function choiceOption(flags: string, description: string, choices: readonly string[]): Option {
  const option = new Option(flags, description).choices(choices);
  return option.argParser((text) => {
    if (choices.includes(text.toLowerCase())) return text.toLowerCase();
    throw new UserError(`${option.long} must be ${choices.join(" or ")}, not ${JSON.stringify(text)}.`);
  });
}

export const rulebookOption = (): Option =>
  choiceOption("--rulebook <name>", "the rules to follow", RULEBOOKS).default("spec");

export const apiUrlOption = (): Option =>
  new Option("--url <url>", "the indexer's base URL, or its /graphql URL").makeOptionMandatory();
