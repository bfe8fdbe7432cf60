import type { Backend } from "../backend.js";

const KEY_COLUMNS = {
  position_change: "position_id",
  price_change: "token",
  gap_change: "prime",
  debt_change: "prime",
  totals_change: "prime",
} as const;

/** For each key, the row in force at a second: one probe of the primary key each, however long the history. */
export async function rowsAsOf<Row>(
  { database, schema }: Backend,
  table: keyof typeof KEY_COLUMNS,
  keys: readonly string[],
  at: number,
): Promise<Map<string, Row>> {
  const rows = await database.query<Row & { wanted_key: string }>(
    `select wanted_key, newest.* from json_array_elements_text($1::text::json) as wanted (wanted_key), lateral (
       select * from ${schema}.${table} where ${KEY_COLUMNS[table]} = wanted_key and timestamp <= $2
       order by timestamp desc limit 1) newest`,
    [JSON.stringify(keys), at],
  );
  return new Map(rows.map((row) => [row.wanted_key, row]));
}
