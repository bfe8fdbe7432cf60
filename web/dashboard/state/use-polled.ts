import { useEffect, useRef, useState } from "preact/hooks";
import { RequestError } from "../api/client.js";

export const REFRESH_MS = 5_000;

export interface Polled<Data> {
  /** The last answer. While `pending`, it answers the question before. */
  data: Data | undefined;
  /** Set while the newest attempt is a failure. */
  error: RequestError | undefined;
  pending: boolean;
}

interface Answer<Data> {
  key: string;
  data?: Data | undefined;
  error?: RequestError;
}

/** Loads again after each pause, at once when the question changes, and when the tab comes back into view. */
export function usePolled<Data>(
  question: readonly unknown[],
  load: (signal: AbortSignal) => Promise<Data>,
  pauseMs = REFRESH_MS,
): Polled<Data> {
  const key = JSON.stringify(question);
  const [answer, setAnswer] = useState<Answer<Data>>();
  const newestLoad = useRef(load);
  newestLoad.current = load;

  useEffect(() => {
    let attempt: AbortController | undefined;
    let timer: ReturnType<typeof setTimeout> | undefined;
    function cancel(): void {
      attempt?.abort();
      clearTimeout(timer);
    }
    async function poll(): Promise<void> {
      cancel();
      attempt = new AbortController();
      const { signal } = attempt;
      try {
        const data = await newestLoad.current(signal);
        if (signal.aborted) return;
        setAnswer({ key, data });
        timer = setTimeout(poll, pauseMs);
      } catch (cause) {
        if (signal.aborted) return;
        const error = cause instanceof RequestError ? cause : new RequestError("INTERNAL", String(cause));
        setAnswer((last) => ({ key, error, data: last?.key === key ? last.data : undefined }));
        timer = setTimeout(poll, REFRESH_MS);
      }
    }
    const wake = (): void => void (document.hidden || poll());
    void poll();
    document.addEventListener("visibilitychange", wake);
    return () => {
      cancel();
      document.removeEventListener("visibilitychange", wake);
    };
  }, [key, pauseMs]);

  if (answer?.key === key) return { data: answer.data, error: answer.error, pending: false };
  return { data: answer?.error ? undefined : answer?.data, error: undefined, pending: true };
}
