const cleanups: (() => unknown)[] = [];
let isStopping = false;

/** Registers what must happen before the process ends. The last one registered runs first. */
export function onShutdown(cleanup: () => unknown): void {
  if (cleanups.push(cleanup) > 1) return;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => void shutDown(0));
}

export const isShuttingDown = (): boolean => isStopping;

export async function shutDown(exitCode: number): Promise<void> {
  if (isStopping) return;
  isStopping = true;
  for (const cleanup of cleanups.toReversed())
    await Promise.resolve()
      .then(cleanup)
      .catch(() => {});
  process.exit(exitCode);
}
