/** The task's value, or undefined when it fails or takes longer than this. The task itself goes on. */
export function within<Value>(timeoutMs: number, task: Promise<Value>): Promise<Value | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(undefined), timeoutMs);
    void task.then(resolve, () => resolve(undefined)).finally(() => clearTimeout(timer));
  });
}
