/** Resolves when the caller may send `cost` requests. Urgent callers go first. */
export type RateLimiter = (urgent?: boolean, cost?: number) => Promise<void>;

/** Timers are coarse, so a tenth of a second's budget may go at once. */
const BURST_SECONDS = 0.1;
/** A rate that has risen is noticed within this time. */
const MAX_PAUSE_MS = 1_000;

export function createRateLimiter(rate: number | (() => number)): RateLimiter {
  const urgentQueue: [go: () => void, cost: number][] = [];
  const normalQueue: typeof urgentQueue = [];
  let tokens = 0;
  let refilledAt = Number.NEGATIVE_INFINITY;
  let timer: NodeJS.Timeout | undefined;

  function release(): void {
    const perSecond = typeof rate === "number" ? rate : rate();
    const now = performance.now();
    tokens = Math.min(
      Math.max(1, perSecond * BURST_SECONDS),
      tokens + ((now - refilledAt) * perSecond) / 1000,
    );
    refilledAt = now;
    timer = undefined;
    while (urgentQueue.length + normalQueue.length > 0) {
      if (tokens < 1) {
        timer = setTimeout(release, Math.min(MAX_PAUSE_MS, Math.ceil(((1 - tokens) * 1000) / perSecond)));
        return;
      }
      const [go, cost = 0] = urgentQueue.shift() ?? normalQueue.shift() ?? [];
      tokens -= cost;
      go?.();
    }
  }

  return (urgent = false, cost = 1) =>
    new Promise((resolve) => {
      (urgent ? urgentQueue : normalQueue).push([resolve, cost]);
      if (!timer) release();
    });
}
