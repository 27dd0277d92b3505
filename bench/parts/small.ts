import { join } from 'node:path';
import { byHand, grouped } from '../events.js';
import { median, mustAgree, paired } from '../measure.js';
import type { Part } from '../part.js';
import { makePeople, SMALL_QUERY } from '../people.js';
import { COMMAND, inRepository, node, serve, startProgram, type Program } from '../processes.js';

const CLIENTS = 16;

const CASES = [
  { terms: 'no policy', sql: grouped('status', 'open_people'), bareSql: SMALL_QUERY, atLeast: 0.5 },
  { terms: 'a threshold on both sides', sql: SMALL_QUERY, bareSql: byHand('status', 'people', 'person'), atLeast: 0.5 },
  { terms: 'a threshold on our side only', sql: SMALL_QUERY, bareSql: SMALL_QUERY, atLeast: 0.5 },
];

/** DuckDB's own JSON spells wide integers as text. */
const numbers = (rows: unknown[][]): unknown[][] =>
  rows.map((row) => row.map((it) => (Number.isNaN(Number(it)) ? it : Number(it))));

export async function perSecond(server: Program, sql: string, seconds: number): Promise<number> {
  const start = performance.now();
  let answered = 0;
  const client = async (): Promise<void> => {
    for (; performance.now() < start + seconds * 1000; answered++) await server.rows(sql);
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
  return (answered * 1000) / (performance.now() - start);
}

/** Where the fixed costs show: small queries from many clients, and one whole process. */
export const small: Part = async function* ({ folder, seconds, pairs }) {
  const room = await makePeople(join(folder, 'small'));
  const ours = await serve(room);
  const bare = await startProgram((port) => [inRepository('bench/programs/bare-server.js'), String(port), room.file]);
  try {
    for (const { terms, sql, bareSql, atLeast } of CASES) {
      mustAgree('A small query', await ours.rows(sql), numbers(await bare.rows(bareSql)));
      const rates = [];
      for (let pair = 0; pair <= Math.min(pairs, 5); pair++) {
        rates.push([await perSecond(ours, sql, seconds), await perSecond(bare, bareSql, seconds)]);
      }
      const warm = rates.slice(1);
      const detail = `${[0, 1].map((side) => Math.round(median(warm.map((pair) => pair[side])))).join(' to ')} a second`;
      const name = `Small queries from ${CLIENTS} clients, ${terms}`;
      yield { name, value: median(warm.map(([a, b]) => a / b)), unit: '×', atLeast, detail };
    }
  } finally {
    await Promise.all([ours.stop(), bare.stop()]);
  }

  const [demo, state] = [inRepository('examples/freeform-demo'), join(folder, 'demo-state')];
  await node(COMMAND, 'apply', demo, '--state', state);
  const sql = (from: string): string => `SELECT status, COUNT(*) FROM ${from} GROUP BY status`;
  const flags = ['--state', state, '--as', 'acme-consumer', '--collaboration', 'freeform_sql_demo', '--format', 'json'];
  const run = await paired(
    pairs * 2,
    () => node(COMMAND, 'query', sql('customers'), ...flags),
    () => node(inRepository('bench/programs/bare-query.js'), sql(`'${demo}/acme-provider/customers.csv'`)),
  );
  const [shown, all] = [run.ours, run.theirs].map(({ stdout }) => JSON.parse(stdout).rows as unknown[][]);
  const passing = numbers(all).filter(([, count]) => Number(count) >= 5);
  mustAgree(
    'The demo',
    shown.filter(([status]) => status !== null),
    passing,
  );
  yield { name: '`anteroom query` as a process, to a bare Node script', atMost: 2, ...run.figure };
};
