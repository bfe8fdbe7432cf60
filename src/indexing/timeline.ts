import { type PgColumn, type PgTable, sql } from "ponder";
import type { RowOf, Rows } from "./rows.js";

type ChangeTable = PgTable & {
  key: PgColumn;
  timestamp: PgColumn;
  $inferSelect: { key: string; timestamp: number };
};

/**
 * A table with one row for each second at whose end a key's value differed from the second before.
 * Ponder never says that a second has ended, so each event writes as if it were the last, and a later
 * event of the same second rewrites that row or takes it back.
 */
export class Timeline<Table extends ChangeTable> {
  private readonly newest = new Map<string, { row: RowOf<Table>; earlier: RowOf<Table> | undefined }>();

  constructor(
    private readonly table: Table,
    /** `earlier` is undefined before a key's first row. */
    private readonly isUnchanged: (row: RowOf<Table>, earlier: RowOf<Table> | undefined) => boolean,
  ) {}

  async load(rows: Rows, keys: readonly string[]): Promise<void> {
    const { table } = this;
    const column = sql.identifier(table.key.name);
    const lastTwo = await rows.sql
      .select()
      .from(table)
      .where(sql`(${table.key}, ${table.timestamp}) in (
        select last.* from jsonb_array_elements_text(${JSON.stringify(keys)}::text::jsonb) as wanted (name), lateral (
          select ${column}, "timestamp" from ${table} as past
          where ${column} = wanted.name order by "timestamp" desc limit 2) as last)`);
    for (const row of lastTwo.sort((a, b) => a.timestamp - b.timestamp)) {
      this.newest.set(row.key, { row, earlier: this.latest(row.key) });
    }
  }

  latest(key: string): RowOf<Table> | undefined {
    return this.newest.get(key)?.row;
  }

  /** The row in force when the current second, `now`, began. */
  before(key: string, now: number): RowOf<Table> | undefined {
    const entry = this.newest.get(key);
    return entry?.row.timestamp === now ? entry.earlier : entry?.row;
  }

  async record(rows: Rows, row: RowOf<Table>): Promise<void> {
    const { key, timestamp } = row;
    const earlier = this.before(key, timestamp);
    const isRewrite = this.latest(key)?.timestamp === timestamp;
    if (!this.isUnchanged(row, earlier)) {
      this.newest.set(key, { row, earlier });
      await (isRewrite ? rows.update(this.table, row).set(row) : rows.insert(this.table).values(row));
    } else if (isRewrite) {
      if (earlier) this.newest.set(key, { row: earlier, earlier: undefined });
      else this.newest.delete(key);
      await rows.delete(this.table, row);
    }
  }
}
