import { linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf, UserError } from "../src/support/errors.js";
import { writeFileAtomic } from "../src/support/files.js";

export interface FolderLock {
  /** The indexer process counts as a holder too, since it may briefly outlive a killed supervisor. */
  share(pid: number | undefined): void;
  release(): void;
}

const ORPHAN_WAIT_MS = 15_000;

/** Names a process so that a later one with the same id, as after a reboot or in a new container, differs. */
function identify(pid: number): string | undefined {
  try {
    const [state, ...rest] = readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ");
    const startTime = rest[18];
    return state === "Z" ? undefined : `${pid} ${startTime}`;
  } catch {
    try {
      process.kill(pid, 0);
      return `${pid}`;
    } catch (error) {
      return codeOf(error) === "EPERM" ? `${pid}` : undefined;
    }
  }
}

const isRunning = (holder: string | undefined): boolean =>
  !!holder && identify(Number.parseInt(holder, 10)) === holder;

function tryCreate(folder: string, path: string, content: string): boolean {
  const draft = `${path}.${process.pid}`;
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(draft, content);
  } catch (error) {
    throw new UserError(
      `Cannot write to the data folder ${folder} (${codeOf(error)}). Choose another with --data-dir.`,
    );
  }
  try {
    // Unlike an exclusive open, a link never shows another process an empty file.
    linkSync(draft, path);
    return true;
  } catch (error) {
    if (codeOf(error) === "EEXIST") return false;
    throw error;
  } finally {
    rmSync(draft);
  }
}

export async function lockFolder(folder: string): Promise<FolderLock> {
  const path = join(folder, "lock");
  const self = identify(process.pid) ?? "";
  const deadline = Date.now() + ORPHAN_WAIT_MS;
  while (!tryCreate(folder, path, self)) {
    const [owner, indexer] = readFileSync(path, "utf8").split("\n");
    const holder = isRunning(owner)
      ? owner
      : isRunning(indexer) && Date.now() > deadline
        ? indexer
        : undefined;
    if (holder) {
      throw new UserError(
        `The data folder ${folder} is in use by process ${Number.parseInt(holder, 10)}. Stop it, or choose another --data-dir.`,
      );
    }
    if (isRunning(indexer)) await sleep(100);
    else rmSync(path, { force: true });
  }
  return {
    share: (pid) => writeFileAtomic(path, `${self}\n${(pid && identify(pid)) ?? ""}`),
    release: () => rmSync(path, { force: true }),
  };
}
