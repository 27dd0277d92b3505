/** What one account can send to take the server from the others. */

export const LOOP_TEMPLATE = 'SELECT 1 {% for a in items %}{% for b in items %} {% endfor %}{% endfor %}';

export interface Flood {
  readonly endpoint: 'query' | 'explain' | 'run' | 'postgres';
  /** No two texts are the same, so no plan is kept for them. */
  readonly text: (serial: number) => string;
  /** `OK`, or the code of the refusal. */
  readonly outcome: string;
}

const sums = (count: number): string => Array.from({ length: count }, (_, i) => `SUM(x + ${i})`).join(', ');

const copies = (aliases: string): string => [...aliases].map((alias) => `open_people ${alias}`).join(', ');

function doubling(from: string, serial: number): string {
  const steps = Array.from({ length: 40 }, (_, i) => `c${i + 1} AS (FROM c${i} UNION ALL FROM c${i})`);
  return `WITH c0 AS (SELECT ${serial} FROM ${from}), ${steps} SELECT COUNT(*) FROM c40`;
}

export const FLOODS: Record<string, Flood> = {
  'endless queries': {
    endpoint: 'query',
    text: (serial) => `SELECT SUM(hash(a.x, b.x, c.x, d.x, e.x) % ${serial + 1}) FROM ${copies('abcde')}`,
    outcome: 'LIMIT_EXCEEDED',
  },
  'queries that run out of memory': {
    endpoint: 'query',
    text: (serial) => `SELECT len(list(a.person || b.person || d.x)) + ${serial} FROM ${copies('abcd')}`,
    outcome: 'LIMIT_EXCEEDED',
  },
  'small queries': {
    endpoint: 'explain',
    text: (serial) => `SELECT ${sums(100)} FROM people LIMIT ${serial}`,
    outcome: 'OK',
  },
  'long queries': {
    endpoint: 'query',
    text: (serial) => `SELECT COUNT(*) FROM people WHERE x IN (${'1000000,'.repeat(90_000)}${serial}) AND lost`,
    outcome: 'COLUMN_NOT_FOUND',
  },
  'doubling CTEs': { endpoint: 'query', text: (serial) => doubling('people', serial), outcome: 'LIMIT_EXCEEDED' },
  'template runs': {
    endpoint: 'run',
    text: (serial) =>
      `template: loop_V1\ntemplate_configuration:\n  arguments:\n    items: [${'1,'.repeat(45_000)}${serial}]\n`,
    outcome: 'LIMIT_EXCEEDED',
  },
  'long psql statements': {
    endpoint: 'postgres',
    text: (serial) => `SELECT ${'1,'.repeat(490_000)}${serial}`,
    outcome: 'LIMIT_EXCEEDED',
  },
  'catalog queries': {
    endpoint: 'postgres',
    text: (serial) => doubling('pg_catalog.pg_class', serial),
    outcome: 'LIMIT_EXCEEDED',
  },
};
