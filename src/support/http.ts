import { codeOf } from "./errors.js";

/** Like `fetch`, with a time-out, and with a URL's user and password sent as basic authentication. */
export function fetchWithin(timeoutMs: number, target: string, init: RequestInit = {}): Promise<Response> {
  const url = new URL(target);
  const headers = new Headers(init.headers);
  if (url.username || url.password) {
    const credentials = `${decodeURIComponent(url.username)}:${decodeURIComponent(url.password)}`;
    headers.set("authorization", `Basic ${Buffer.from(credentials).toString("base64")}`);
    url.username = "";
    url.password = "";
  }
  return fetch(url, { ...init, headers, signal: AbortSignal.timeout(timeoutMs) });
}

/** Why a request got no reply, in words that hold no part of the URL. */
export function describeFetchFailure(error: unknown): string {
  if (error instanceof Error && error.name === "TimeoutError") return "timed out";
  if (error instanceof SyntaxError) return "a reply that is not JSON";
  return codeOf(error) ?? "no connection";
}
