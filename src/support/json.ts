/** JSON in which a bigint is a string such as `"12n"`. Only for our own values, never for outside text. */
export const encodeJson = (value: unknown): string =>
  JSON.stringify(value, (_key, item: unknown) => (typeof item === "bigint" ? `${item}n` : item));

export const decodeJson = <Value>(text: string): Value =>
  JSON.parse(text, (_key, item: unknown) =>
    typeof item === "string" && /^-?\d+n$/.test(item) ? BigInt(item.slice(0, -1)) : item,
  ) as Value;

/** In valid JSON text, the first key that one object has twice. `JSON.parse` would silently keep the last. */
export function findRepeatedKey(text: string): { key: string; position: number } | undefined {
  const objects: Set<string>[] = [];
  for (const { 0: token, 1: key, 2: colon, index } of text.matchAll(
    /"([^"\\]*(?:\\.[^"\\]*)*)"(\s*:)?|[{}]/g,
  )) {
    if (token === "{") objects.push(new Set());
    else if (token === "}") objects.pop();
    else if (colon && key !== undefined) {
      if (objects.at(-1)?.has(key)) return { key, position: index };
      objects.at(-1)?.add(key);
    }
  }
  return undefined;
}

export const lineAt = (text: string, position: number): number => text.slice(0, position).split("\n").length;
