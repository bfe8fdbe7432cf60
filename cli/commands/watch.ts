import type { Command } from "commander";

export function addWatchCommand(program: Command): void {
  program.command("watch");
}
