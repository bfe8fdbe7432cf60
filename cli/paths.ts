import { fileURLToPath } from "node:url";

/** A file of this package. Both this source file and its bundle sit one folder below the package root. */
export const packagePath = (relative: string): string =>
  fileURLToPath(new URL(`../${relative}`, import.meta.url));

export const deploymentPath = (given: string | undefined): string =>
  given ?? packagePath("deployments/sky/deployment.json");
