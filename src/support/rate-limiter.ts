/** Resolves when the caller may send. Urgent callers go first. */
export type RateLimiter = (urgent?: boolean) => Promise<void>;

/** Timers are coarse, so a tenth of a second's budget may go at once. */
const BURST_SECONDS = 0.1;

export function createRateLimiter(perSecond: number): RateLimiter {
  const capacity = Math.max(1, perSecond * BURST_SECONDS);
  const urgentQueue: (() => void)[] = [];
  const normalQueue: (() => void)[] = [];
  let tokens = capacity;
  let refilledAt = performance.now();
  let timer: NodeJS.Timeout | undefined;

  function release(): void {
    const now = performance.now();
    tokens = Math.min(capacity, tokens + ((now - refilledAt) * perSecond) / 1000);
    refilledAt = now;
    timer = undefined;
    while (urgentQueue.length + normalQueue.length > 0) {
      if (tokens < 1) {
        timer = setTimeout(release, Math.ceil(((1 - tokens) * 1000) / perSecond));
        return;
      }
      tokens -= 1;
      (urgentQueue.shift() ?? normalQueue.shift())?.();
    }
  }

  return (urgent = false) =>
    new Promise((resolve) => {
      (urgent ? urgentQueue : normalQueue).push(resolve);
      if (!timer) release();
    });
}
