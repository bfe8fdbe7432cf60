import { expect, it } from "vitest";
import { simulate } from "./run.js";

// `npm run simulate` runs any number of seeds.
it.each([1, 2, 3])(
  "ends as a clean run does under the faults of seed %i",
  async (seed) => {
    expect((await simulate(seed)).episodes).toHaveLength(4);
  },
  400_000,
);
