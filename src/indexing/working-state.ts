import { workingState } from "../../ponder.schema.js";
import { decodeJson, encodeJson } from "../support/json.js";
import type { Rows } from "./rows.js";

/** A map whose writes go through to the `working_state` table. */
export class StoredMap<Value> {
  private readonly values = new Map<string, Value>();

  constructor(private readonly prefix: string) {}

  async load(rows: Rows, keys: readonly string[]): Promise<void> {
    for (const key of keys) {
      const row = await rows.find(workingState, { key: this.prefix + key });
      if (row) this.values.set(key, decodeJson<Value>(row.value));
    }
  }

  get(key: string): Value | undefined {
    return this.values.get(key);
  }

  async set(rows: Rows, key: string, value: Value): Promise<void> {
    this.values.set(key, value);
    const row = { key: this.prefix + key, value: encodeJson(value) };
    await rows.insert(workingState).values(row).onConflictDoUpdate({ value: row.value });
  }
}

/** Records this event as the last one handled, and returns the id of the one before. */
export async function swapCursor(rows: Rows, eventId: string): Promise<string | undefined> {
  let previous: string | undefined;
  await rows
    .insert(workingState)
    .values({ key: "cursor", value: eventId })
    .onConflictDoUpdate((row) => {
      previous = row.value;
      return { value: eventId };
    });
  return previous;
}
