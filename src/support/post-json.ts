import { Agent as HttpAgent, request as httpRequest, type IncomingMessage } from "node:http";
import { Agent as HttpsAgent, request as httpsRequest } from "node:https";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { codeOf } from "./errors.js";

export interface TextReply {
  status: number;
  headers: IncomingMessage["headers"];
  text: string;
}

const MAX_REDIRECTS = 3;
const HEADERS = { "content-type": "application/json", "accept-encoding": "gzip", "user-agent": "sky-asc" };

/** An idle connection outlasts the pause between two polls, which spares a handshake at each. */
const KEEP_ALIVE = { keepAlive: true, timeout: 55_000 };
const agents = { http: new HttpAgent(KEEP_ALIVE), https: new HttpsAgent(KEEP_ALIVE) };

function send(url: URL, body: string, timeoutMs: number): Promise<[IncomingMessage, Buffer]> {
  return new Promise((resolve, reject) => {
    const options = { method: "POST", headers: HEADERS };
    const sent =
      url.protocol === "https:"
        ? httpsRequest(url, { ...options, agent: agents.https })
        : httpRequest(url, { ...options, agent: agents.http });
    const timer = setTimeout(() => sent.destroy(new DOMException("timed out", "TimeoutError")), timeoutMs);
    sent.on("close", () => clearTimeout(timer));
    // The server may have closed the connection just as it was used again.
    sent.on("error", (error) =>
      sent.reusedSocket && codeOf(error) === "ECONNRESET"
        ? resolve(send(url, body, timeoutMs))
        : reject(error),
    );
    sent.on("response", (response) => {
      const chunks: Buffer[] = [];
      response.on("data", (chunk: Buffer) => chunks.push(chunk)).on("error", reject);
      response.on("end", () => resolve([response, Buffer.concat(chunks)]));
    });
    sent.end(body);
  });
}

/**
 * For RPC, where `fetch` would take a quarter of a backfill's CPU. Connections are kept alive, and a URL's user
 * and password are sent as basic authentication.
 */
export async function postJson(target: string, payload: object, timeoutMs: number): Promise<TextReply> {
  const body = JSON.stringify(payload);
  for (let url = new URL(target), redirects = 0; ; redirects++) {
    const [{ statusCode: status = 0, headers }, bytes] = await send(url, body, timeoutMs);
    if ((status === 307 || status === 308) && headers.location && redirects < MAX_REDIRECTS)
      url = new URL(headers.location, url);
    else
      return {
        status,
        headers,
        text: (headers["content-encoding"] === "gzip" ? await promisify(gunzip)(bytes) : bytes).toString(),
      };
  }
}
