import type { Command } from "commander";
import { dataDirOption } from "../options.js";
import type { PruneFlags } from "../run/prune.js";

export function addPruneCommand(program: Command): void {
  program
    .command("prune")
    .description("drop the schemas that upgrades and deployment changes have left behind")
    .addOption(dataDirOption())
    .option(
      "--price-outages",
      "also forget DefiLlama's outages, so that the next start re-indexes and asks again",
    )
    .action(async (flags: PruneFlags) => (await import("../run/prune.js")).runPrune(flags));
}
