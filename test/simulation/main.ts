import { parseArgs } from "node:util";
import { simulate } from "./run.js";

// npm run simulate -- [--first SEED] [--seeds COUNT]

const { values } = parseArgs({
  options: { first: { type: "string", default: "1" }, seeds: { type: "string", default: "10" } },
});
const [first, count] = [Number(values.first), Number(values.seeds)];
if (![first, count].every((value) => Number.isInteger(value) && value >= 0))
  throw new Error("--first and --seeds take whole numbers.");

const total = { passed: 0, failed: 0, repairs: 0, retracted: 0 };
for (let seed = first; seed < first + count; seed++) {
  try {
    const { episodes, repairs, retracted } = await simulate(seed);
    console.log(
      `Seed ${seed} passed, with ${repairs} repairs and ${retracted} retractions: ${episodes.join("; ")}`,
    );
    total.passed++;
    total.repairs += repairs;
    total.retracted += retracted;
  } catch (error) {
    console.log(error);
    total.failed++;
  }
}
console.log(
  `${total.passed} seeds passed and ${total.failed} failed, with ${total.repairs} repairs and ${total.retracted} retractions.`,
);
process.exitCode = total.failed > 0 ? 1 : 0;
