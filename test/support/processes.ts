import { execFileSync } from "node:child_process";

const table = () =>
  execFileSync("ps", ["-A", "-o", "pid=,ppid="], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/).map(Number));

export const childrenOf = (parent: number) =>
  table().flatMap(([pid, ppid]) => (ppid === parent ? [pid!] : []));
export const isRunning = (pid: number) => table().some(([other]) => other === pid);
