import type { Command } from "commander";
import { apiUrlOption, choiceOption, rulebookOption } from "../input/options.js";
import type { WatchOptions } from "../watch/run.js";

export function addWatchCommand(program: Command): void {
  program
    .command("watch")
    .description("post each alert to a webhook, signed with SKY_ASC_WEBHOOK_SECRET")
    .addOption(apiUrlOption())
    .option("--webhook <url>", "where to post (default: SKY_ASC_WEBHOOK_URL)")
    .option("--state <file>", "where to keep the place in the feed", "sky-asc-watch.json")
    .addOption(
      choiceOption("--format <format>", "the webhook's format", ["standard", "slack"]).default("standard"),
    )
    .addOption(rulebookOption())
    .option("--prime <name>", "only this Prime's alerts")
    .option("--interval <seconds>", "the pause between polls", "10")
    .option("--unreachable-after <seconds>", "how long polls may fail before that is an alert", "60")
    .option("--timeout <seconds>", "how long one request may take", "15")
    .option("--from-now", "with a new state file, skip past alerts except those of breaches still open")
    .option("--early", "send an early notice of every breach, before it is final")
    .action(async (options: WatchOptions) => {
      const { runWatch } = await import("../watch/run.js");
      await runWatch(options);
    });
}
