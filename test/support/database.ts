import { randomUUID } from "node:crypto";
import pg from "pg";

/** Set it to run the integration tests on Postgres. Each test makes and drops a database of its own there. */
export const POSTGRES_URL = process.env.TEST_DATABASE_URL;

/** In place of a server's URL, for the tests that keep to the embedded database even when Postgres is there. */
export const EMBEDDED = "";

export async function queryPostgres(url: string, sql: string, params: unknown[] = []) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(sql, params)).rows;
  } finally {
    await client.end();
  }
}

export async function scratchDatabase(serverUrl: string) {
  const name = `sky_asc_test_${randomUUID().replaceAll("-", "")}`;
  await queryPostgres(serverUrl, `create database ${name}`);
  const url = new URL(serverUrl);
  url.pathname = name;
  return {
    url: url.href,
    drop: () => queryPostgres(serverUrl, `drop database if exists ${name} with (force)`),
  };
}
