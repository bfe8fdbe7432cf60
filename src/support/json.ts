/** JSON in which a bigint is a string such as `"12n"`. Only for our own values, never for outside text. */
export const encodeJson = (value: unknown): string =>
  JSON.stringify(value, (_key, item: unknown) => (typeof item === "bigint" ? `${item}n` : item));

export const decodeJson = <Value>(text: string): Value =>
  JSON.parse(text, (_key, item: unknown) =>
    typeof item === "string" && /^-?\d+n$/.test(item) ? BigInt(item.slice(0, -1)) : item,
  ) as Value;
