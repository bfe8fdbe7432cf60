import { DAY, HOUR } from "../../src/support/time.js";
import { CHAINS, START_TIME } from "../source/chains.js";
import type { RequestCounts, SourceCommand, SourceJob } from "../source/protocol.js";
import { World } from "../source/world.js";
import type { Context } from "./context.js";
import { bundle, startNode } from "./process.js";

export interface Source {
  /** The same world as the process serves, for checking against. */
  world: World;
  /** The `PONDER_RPC_URL_<chainId>` variables. */
  env: Record<string, string>;
  takeCounts(): Promise<RequestCounts>;
  /** Returns the wall-clock time in milliseconds at which the chains left their head time. */
  startClock(): Promise<number>;
}

export async function startSource(context: Context, job: SourceJob): Promise<Source> {
  const { child, until } = startNode(context, {
    args: [await bundle(context, "bench/source/main.ts"), JSON.stringify(job)],
  });
  const answers: unknown[] = [];
  child.on("message", (answer) => answers.push(answer));
  const ask = async <Answer>(command?: SourceCommand): Promise<Answer> => {
    if (command) child.send(command, () => {});
    return (await until("the source answered", () => answers.shift())) as Answer;
  };
  const world = new World(job.world);
  const port = await ask<number>();
  const urls = CHAINS.map(({ chainId }) => [
    `PONDER_RPC_URL_${chainId}`,
    `http://127.0.0.1:${port}/${chainId}`,
  ]);
  return {
    world,
    env: Object.fromEntries(urls),
    takeCounts: () => ask("takeCounts"),
    startClock: () => ask("startClock"),
  };
}

const LOGS_A_DAY = 10_000;
/** More than Ethereum's 65 blocks, so that every log is final and falls in the backfill. */
const QUIET_TAIL_SECONDS = HOUR / 4;

/** Chains that have stopped. More logs make a longer history, with as many more blocks and heartbeats. */
export function startHistory(context: Context, logs: number): Promise<Source> {
  const seconds = Math.ceil((logs * DAY) / LOGS_A_DAY);
  const world = { seed: context.seed, logs, seconds };
  return startSource(context, { world, headTime: START_TIME + seconds + QUIET_TAIL_SECONDS });
}
