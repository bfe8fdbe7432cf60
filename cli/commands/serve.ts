import type { Command } from "commander";
import { hostOption, portOption } from "../options.js";
import type { Address } from "../run/http-server.js";

export function addServeCommand(program: Command): void {
  program
    .command("serve")
    .description("serve the API and the dashboard from Postgres, with no indexer")
    .addOption(portOption())
    .addOption(hostOption())
    .action(async (address: Address) => (await import("../run/replica.js")).runReplica(address));
}
