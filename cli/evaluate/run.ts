import { type Fraction, WAD } from "../../src/rules/decimal.js";
import { sameName } from "../../src/rules/names.js";
import type { ChosenReadings } from "../../src/rules/readings.js";
import { MINTING_PROTOCOL, type Rulebook } from "../../src/rules/rulebooks.js";
import { log } from "../../src/settings/log.js";
import { UserError } from "../../src/support/errors.js";
import { nowSeconds, parseTime } from "../../src/support/time.js";
import type { DecimalMark } from "../input/amounts.js";
import { warnOfIdleReadings } from "../input/options.js";
import { parseRatio } from "../input/ratios.js";
import { readSource } from "../input/source.js";
import { parseOption, quoted, ValueError } from "../input/table.js";
import { type Evaluation, evaluateText } from "./evaluation.js";
import { print, setExitCode } from "./output.js";
import { parseOwner } from "./positions.js";
import { jsonChunks } from "./print-json.js";
import { formatTable } from "./print-table.js";

const MAX_WARNINGS = 50;

export interface EvaluateOptions {
  owner?: string;
  rulebook: Rulebook;
  reading?: ChosenReadings;
  json?: true;
  warningRatio?: string;
  decimal?: DecimalMark;
  at?: string;
}

function parseWarningRatio(text: string): Fraction {
  const ratio = parseRatio(text, WAD);
  if (ratio < 0n || ratio > WAD) throw new ValueError(`${quoted(text)} is out of range. Give 0 to 100%.`);
  return ratio;
}

export function parseStamp(text: string): number {
  const timestamp = parseTime(text);
  if (timestamp !== undefined) return timestamp;
  throw new ValueError(`${quoted(text)} is not a time. Give Unix seconds, or a date like 2026-03-31.`);
}

function warn(evaluations: readonly Evaluation[]): void {
  const doubted = evaluations.flatMap(({ holdings }) =>
    [...holdings.values()].filter((h) => h.doubts.length > 0),
  );
  const warnings = doubted
    .sort((a, b) => a.firstRow - b.firstRow)
    .flatMap(({ firstRow, rowCount, doubts }) => {
      const others = rowCount > 1 ? ` and ${rowCount - 1} more like it` : "";
      return doubts.map(({ message }) => `Warning: row ${firstRow}${others}: ${message}`);
    });
  for (const warning of warnings.slice(0, MAX_WARNINGS)) log(warning);
  if (warnings.length > MAX_WARNINGS) {
    log(`Warning: ${warnings.length - MAX_WARNINGS} more are not shown. --json lists every gap.`);
  }
}

function warnOfNoMinting(evaluations: readonly Evaluation[]): void {
  const isListed = evaluations.some(({ holdings }) =>
    [...holdings.keys()].some(({ protocol }) => sameName(protocol, MINTING_PROTOCOL)),
  );
  if (!isListed && evaluations[0]?.assessment.readings?.dabMinting === "counts")
    log(`Warning: dabMinting=counts adds nothing, since no row has the protocol "${MINTING_PROTOCOL}".`);
}

export async function runEvaluate(file: string | undefined, options: EvaluateOptions): Promise<void> {
  if (file === undefined && process.stdin.isTTY) {
    throw new UserError("No positions to read. Name a CSV or JSON file, or pipe one in.");
  }
  const defaultOwner = parseOption("--owner", options.owner, parseOwner);
  const warningRatio = parseOption("--warning-ratio", options.warningRatio, parseWarningRatio);
  const timestamp = parseOption("--at", options.at, parseStamp) ?? nowSeconds();
  const evaluations = evaluateText(await readSource(file ?? "-"), {
    defaultOwner,
    warningRatio,
    rulebook: options.rulebook,
    readings: options.reading,
    decimal: options.decimal,
    keepRows: options.json === true,
  });

  warn(evaluations);
  warnOfIdleReadings(options);
  warnOfNoMinting(evaluations);
  setExitCode(evaluations);
  await print(options.json ? jsonChunks(evaluations, timestamp) : [evaluations.map(formatTable).join("\n")]);
}
