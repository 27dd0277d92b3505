/** Tables under join and projection policies, and joins of them. Each part of a query is its SQL beside what it means. */
import fc from 'fast-check';
import { mask, rarely, row, rowAccess } from './draw.js';

const rows = fc.array(row, { minLength: 3, maxLength: 10 });
const sometimes = (arbitrary) => fc.oneof(fc.constant(undefined), arbitrary);

const join = fc.record({
  required: fc.constantFrom(true, true, true, false),
  columns: fc.constantFrom([], ['e'], ['e', 'x']),
});
const projection = fc.record({
  column: fc.constantFrom('e', 'x', 'g'),
  allow: fc.constantFrom(false, false, false, true),
  enforcement: fc.constantFrom('fail', 'nullify'),
});
const layer = (often) =>
  fc.record({ join: often(join), projection: often(projection), rowAccess: rarely(rowAccess), mask: rarely(mask) });
const dataset = fc.record({ rows, layers: fc.tuple(layer(rarely), layer(sometimes)) });

/** `twin` is a second dataset over the file of `a`, with no policy. */
export const joinWorld = fc.noBias(
  fc
    .record({ a: dataset, b: dataset, m: fc.record({ rows, layers: fc.constant([]) }) })
    .map((world) => ({ ...world, twin: { table: 'a', rows: world.a.rows, layers: [] } })),
);

/** What stands for a dataset in FROM. `plain` are its columns that are still the dataset's own, on the dataset's rows. */
const ITSELF = { sql: (name) => name, rows: (all) => all, plain: ['e', 'x'] };
const FORMS = [
  ...Array(5).fill(ITSELF),
  {
    ...ITSELF,
    sql: (name) => `(SELECT x, g, e FROM ${name} WHERE x > 0)`,
    rows: (all) => all.filter(({ x }) => x > 0),
  },
  { ...ITSELF, sql: (name) => `(WITH c AS (FROM ${name}) SELECT * FROM c)` },
  { ...ITSELF, sql: (name) => `(SELECT e + 0 AS e, g, x FROM ${name})`, plain: ['x'] },
  {
    sql: (name) => `(SELECT DISTINCT e, g, x FROM ${name})`,
    rows: (all) => [...new Map(all.map(({ e, g, x }) => [JSON.stringify([e, g, x]), { e, g, x }])).values()],
    plain: [],
  },
];
const VALUES = {
  form: {
    sql: () => "(SELECT * FROM (VALUES (1, 'a', 2)) v(e, g, x))",
    rows: () => [{ e: 1, g: 'a', x: 2 }],
    plain: [],
  },
};

const side = (...names) => fc.record({ name: fc.constantFrom(...names), form: fc.constantFrom(...FORMS) });
const same = (a, b) => a !== null && a === b;

/** `keys` are the equalities of two plain columns that are AND-ed at the top, each as `[left, right]`. */
const ON_E = { sql: 'l.e = r.e', holds: (l, r) => same(l.e, r.e), keys: [['e', 'e']] };
const CONDITIONS = [
  ...Array(3).fill(ON_E),
  { ...ON_E, using: true },
  { ...ON_E, using: true },
  { sql: 'r.e = l.x', holds: (l, r) => same(l.x, r.e), keys: [['x', 'e']] },
  { sql: 'l.e = r.e AND l.x > 1', holds: (l, r) => same(l.e, r.e) && l.x > 1, keys: [['e', 'e']] },
  {
    sql: 'l.e = r.e AND l.x = r.x',
    holds: (l, r) => same(l.e, r.e) && same(l.x, r.x),
    keys: [
      ['e', 'e'],
      ['x', 'x'],
    ],
  },
  { sql: 'l.e = r.e OR l.x = r.x', holds: (l, r) => same(l.e, r.e) || same(l.x, r.x), keys: [] },
  { sql: 'l.e + 0 = r.e', holds: ON_E.holds, keys: [] },
  { sql: 'l.e <= r.e', holds: (l, r) => l.e !== null && r.e !== null && l.e <= r.e, keys: [] },
  { sql: 'l.e = l.x AND r.e = 1', holds: (l, r) => same(l.e, l.x) && r.e === 1, keys: [] },
];

/** `from` are the columns that a value is derived from, each as `[side, column]`. */
const VALUES_OF_ROW = [
  { sql: 'l.e', of: ({ l }) => l.e, from: [['l', 'e']] },
  { sql: 'l.x', of: ({ l }) => l.x, from: [['l', 'x']] },
  { sql: 'r.x', of: ({ r }) => r.x, from: [['r', 'x']] },
  { sql: 'length(l.g)', of: ({ l }) => l.g?.length ?? null, from: [['l', 'g']] },
  { sql: 'CASE WHEN l.x > 1 THEN 1 ELSE 0 END', of: ({ l }) => Number(l.x > 1), from: [['l', 'x']] },
  {
    sql: 'COALESCE(r.e, l.x)',
    of: ({ l, r }) => r.e ?? l.x,
    from: [
      ['r', 'e'],
      ['l', 'x'],
    ],
  },
  { sql: '(SELECT l.e)', of: ({ l }) => l.e, from: [['l', 'e']] },
  { sql: '7', of: () => 7, from: [] },
];
const MERGED = {
  sql: 'e',
  of: ({ l, r }) => l.e ?? r.e,
  from: [
    ['l', 'e'],
    ['r', 'e'],
  ],
};

/** What is done with the two values `u` and `v` of each joined row. `shows` names those that reach each output. */
const present = (values) => values.filter((value) => value !== null);
const ENDINGS = [
  { sql: (inner) => inner, rows: (all) => all, shows: [['u'], ['v']] },
  { sql: (inner) => `SELECT * FROM (${inner})`, rows: (all) => all, shows: [['u'], ['v']] },
  {
    sql: (inner) => `SELECT u FROM (${inner}) WHERE v > 0 ORDER BY v`,
    rows: (all) => all.filter(([, v]) => v > 0).map(([u]) => [u]),
    shows: [['u']],
  },
  { sql: (inner) => `SELECT 8, 9 UNION ALL ${inner}`, rows: (all) => [[8, 9], ...all], shows: [['u'], ['v']] },
  {
    sql: (inner) => `SELECT COUNT(DISTINCT u), MAX(v) FROM (${inner})`,
    rows: (all) => [
      [
        new Set(present(all.map(([u]) => u))).size,
        present(all.map(([, v]) => v))
          .sort()
          .at(-1) ?? null,
      ],
    ],
    shows: [[], ['v']],
  },
  {
    sql: (inner) => `SELECT COUNT(v) FROM (${inner}) GROUP BY u`,
    rows: (all) =>
      [...new Set(all.map(([u]) => u))].map((key) => [all.filter(([u, v]) => u === key && v !== null).length]),
    shows: [[]],
  },
];

export const joinQuery = fc.noBias(
  fc
    .record({
      l: side('a', 'a', 'a', 'm'),
      r: fc.oneof({ weight: 12, arbitrary: side('m', 'm', 'm', 'b', 'b', 'a', 'twin') }, fc.constant(VALUES)),
      type: fc.constantFrom(
        ...Array(5).fill('INNER'),
        'LEFT',
        'LEFT',
        'RIGHT',
        'RIGHT',
        'FULL',
        'SEMI',
        'ANTI',
        'comma',
      ),
      on: fc.constantFrom(...CONDITIONS),
      ending: fc.constantFrom(...ENDINGS),
    })
    .chain((query) => {
      const onlyTests = ['SEMI', 'ANTI'].includes(query.type);
      const merges = query.on.using && !onlyTests && query.type !== 'comma';
      const values = VALUES_OF_ROW.filter(({ from }) => !onlyTests || from.every(([of]) => of === 'l'));
      const value = fc.constantFrom(...values, ...(merges ? [MERGED, MERGED, MERGED] : []));
      return fc.record({ u: value, v: value }).map((outputs) => ({ ...query, ...outputs }));
    }),
);

export function joinSqlOf({ l, r, type, on, u, v, ending }) {
  const [left, right] = [`${l.form.sql(l.name)} l`, `${r.form.sql(r.name)} r`];
  const joined = `${left} ${type} JOIN ${right} ${on.using ? 'USING (e)' : `ON ${on.sql}`}`;
  const from = type === 'comma' ? `${left}, ${right} WHERE ${on.sql}` : joined;
  return ending.sql(`SELECT ${u.sql} AS u, ${v.sql} AS v FROM ${from}`);
}
