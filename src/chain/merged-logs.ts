import type { Hex } from "viem";
import { entryOf, unique } from "../support/collections.js";
import type { FetchLogs, LogQuery, RawLog } from "./logs.js";

interface Waiting {
  query: LogQuery;
  resolve(logs: Promise<RawLog[]>): void;
}

const listOf = <Item>(value: Item | Item[] | null | undefined): Item[] =>
  value == null ? [] : ([value].flat() as Item[]);

/** Which topics a query filters on. Queries of one shape can be merged. */
const shapeOf = ({ topics = [] }: Pick<LogQuery, "topics">): string =>
  topics.flatMap((topic, index) => (topic == null ? [] : [index])).join();

function matcherOf({ address, topics = [] }: LogQuery): (log: RawLog) => boolean {
  const allows = (wanted: Hex | Hex[] | null | undefined, value: string | undefined): boolean =>
    wanted == null || listOf(wanted).some((one) => one.toLowerCase() === value?.toLowerCase());
  return (log) =>
    allows(address, log.address) && topics.every((topic, index) => allows(topic, log.topics[index]));
}

function union([{ query }, ...rest]: [Waiting, ...Waiting[]]): LogQuery {
  const queries = [query, ...rest.map((waiting) => waiting.query)];
  const topics = query.topics?.map(
    (topic, index) => topic && unique(queries.flatMap((other) => listOf(other.topics?.[index]))),
  );
  return { ...query, address: unique(queries.flatMap(({ address }) => listOf(address))), topics };
}

/**
 * Ponder asks for each event and wallet apart: some 80 requests for each range of Sky's deployment.
 * Those of one tick, range and shape go as one, and each caller gets only its own logs, so that
 * Ponder fetches no block for a log that the wider filter let through.
 */
export function mergeLogQueries(fetchLogs: FetchLogs): FetchLogs {
  let groups = new Map<string, Waiting[]>();

  function send(): void {
    for (const group of groups.values()) {
      const logs = fetchLogs(union(group as [Waiting, ...Waiting[]]));
      for (const { query, resolve } of group) resolve(logs.then((all) => all.filter(matcherOf(query))));
    }
    groups = new Map();
  }

  return (query) => {
    if (!query.address) return fetchLogs(query);
    if (groups.size === 0) setImmediate(send);
    const key = `${query.fromBlock} ${query.toBlock} ${shapeOf(query)}`;
    return new Promise((resolve) => entryOf(groups, key, () => []).push({ query, resolve }));
  };
}
