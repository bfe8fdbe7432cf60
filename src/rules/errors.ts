/** Input that the rules cannot assess. The message names the cause and the remedy. */
export class RuleError extends Error {
  override name = "RuleError";
}
