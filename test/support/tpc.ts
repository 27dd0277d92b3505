import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { unpackedWheels } from './python.js';
import { threshold } from './workbench.js';

export const TPC_SUITES = [
  { suite: 'tpch', count: 22, scale: 0.05 },
  { suite: 'tpcds', count: 99, scale: 0.1 },
];

/** Generates a suite's tables in a workbench, with DuckDB's own extension from PyPI, and returns its queries. */
export async function loadTpc(bench, suite, scale) {
  const folder = await unpackedWheels(`duckdb-extension-${suite}==1.5.5`);
  const extension = readdirSync(folder, { recursive: true }).find((file) => file.endsWith('.duckdb_extension'));
  await bench.bare.run(`LOAD '${join(folder, extension)}'; ATTACH ':memory:' AS generated`);
  await bench.bare.run(`CALL ${suite === 'tpch' ? 'dbgen' : 'dsdgen'}(sf = ${scale}, catalog = 'generated')`);
  const tables = (
    await bench.bareQuery("SELECT table_name FROM duckdb_tables() WHERE database_name = 'generated'")
  ).rows.flat();
  for (const name of tables) await bench.table(name, `FROM generated.${name}`);
  await bench.bare.run('DETACH generated');
  const { rows } = await bench.bareQuery(`FROM ${suite}_queries()`);
  return { tables, queries: rows.map(([number, sql]) => ({ number, sql })) };
}

/** For each table that names customers: its entity key, and then the columns whose values are each one customer's. */
const CUSTOMER_KEYS = {
  tpch: { customer: ['c_custkey'], orders: ['o_custkey'] },
  tpcds: {
    customer: ['c_customer_sk'],
    store_sales: ['ss_customer_sk', 'ss_ticket_number'],
    store_returns: ['sr_customer_sk'],
    catalog_sales: ['cs_bill_customer_sk', 'cs_order_number'],
    catalog_returns: ['cr_returning_customer_sk'],
    web_sales: ['ws_bill_customer_sk', 'ws_order_number'],
    web_returns: ['wr_returning_customer_sk'],
  },
};

/** A suite's tables for a workbench's `offer`, with a threshold on each that names customers. */
export function underThreshold(suite, tables, minGroupSize, { owned = false, ...allowances } = {}) {
  const policiesOf = ([key, ...ownedKeys]) => ({
    aggregation: { ...threshold(minGroupSize, [key]).aggregation, ...allowances, ...(owned && { ownedKeys }) },
  });
  const keys = CUSTOMER_KEYS[suite];
  return Object.fromEntries(tables.map((name) => [name, keys[name] ? policiesOf(keys[name]) : {}]));
}
