import { type Command, Option } from "commander";
import { dataDirOption, hostOption, portOption } from "../options.js";
import type { DemoFlags } from "../run/demo.js";

export function addDemoCommand(program: Command): void {
  program
    .command("demo")
    .description("run the same indexer on two local chains that play a made-up story")
    .addOption(portOption())
    .addOption(hostOption())
    .addOption(dataDirOption())
    .addOption(new Option("--replay-after <seconds>", "start over sooner").argParser(Number).hideHelp())
    .action(async (flags: DemoFlags) => (await import("../run/demo.js")).runDemo(flags));
}
