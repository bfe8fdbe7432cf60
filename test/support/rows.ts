import type { TestIndexer } from "./indexer.js";

/** Stops the indexer, and returns every row of every table of its newest build, in a set order. */
export async function stopAndDump(indexer: TestIndexer) {
  await indexer.stop();
  return indexer.withSql(async (sql) => {
    const [{ schema_name: schema }] = await sql(
      "select schema_name from sky_asc_store.build order by started_at desc limit 1",
    );
    const [{ value }] = await sql(`select value from ${schema}._ponder_meta`);
    const tables: Record<string, string[]> = {};
    for (const table of value.table_names) {
      tables[table] = (await sql(`select row::text as text from ${schema}.${table} as row`))
        .map(({ text }) => text)
        .sort();
    }
    return tables;
  });
}
