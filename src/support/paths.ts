import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** This file and its bundle lie at different depths below the package's root. */
const rootAbove = (folder: string): string =>
  existsSync(join(folder, "package.json")) || dirname(folder) === folder
    ? folder
    : rootAbove(dirname(folder));

const ROOT = rootAbove(dirname(fileURLToPath(import.meta.url)));

/** A file of this package. */
export const packagePath = (relative: string): string => join(ROOT, relative);

export const deploymentPath = (given: string | undefined): string =>
  given ?? packagePath("deployments/sky/deployment.json");
