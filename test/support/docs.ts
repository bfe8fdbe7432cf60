import { readFileSync } from "node:fs";
import { packagePath } from "../../src/support/paths.js";

/** The code blocks of one language on a page of the docs. */
export const blocksOf = (page: string, language: string) =>
  [
    ...readFileSync(packagePath(page), "utf8").matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, "g")),
  ].map(([, code]) => code!);
