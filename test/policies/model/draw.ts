/** Small tables, policies and queries. Each part of a query is its SQL beside the same thing as a plain function. */
import fc from 'fast-check';

const maybe = (arbitrary) => fc.option(arbitrary, { freq: 6 });
const upTo = (max) => fc.integer({ min: 0, max });
export const row = fc.record({
  e: maybe(upTo(7)),
  h: maybe(upTo(1)),
  g: maybe(fc.constantFrom('a', 'a', 'b', 'c')),
  x: maybe(upTo(4)),
});
const table = fc.array(row, { maxLength: 30, size: 'max' });

const aggregation = fc.record({
  minGroupSize: fc.integer({ min: 1, max: 4 }),
  entityKeys: fc.constantFrom([], ['e'], ['e'], ['e', 'h']),
  strict: fc.constantFrom(false, false, false, false, true),
});

export const rarely = (arbitrary) => fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, arbitrary);

export const rowAccess = fc.constant({
  rule: { policy: 'rows', arguments: ['v'], columns: ['x'], body: 'v <> 4' },
  keeps: ({ x }) => x !== null && x !== 4,
});

export const mask = fc.constantFrom(
  {
    rule: { column: 'g', using: ['h'], body: "CASE WHEN other = 1 THEN val ELSE '?' END" },
    value: ({ g, h }) => (h === 1 ? g : '?'),
  },
  { rule: { column: 'e', using: ['h'], body: 'val % 2' }, value: ({ e }) => (e === null ? null : e % 2) },
  {
    rule: { column: 'x', using: ['h'], body: 'val + other' },
    value: ({ x, h }) => (x === null || h === null ? null : x + h),
  },
);

const layer = (threshold) => fc.record({ aggregation: threshold, rowAccess: rarely(rowAccess), mask: rarely(mask) });
const dataset = fc.record({ rows: table, layers: fc.tuple(layer(rarely(aggregation)), layer(aggregation)) });

export const world = fc.record({
  a: dataset,
  b: dataset,
  m: fc.record({ rows: fc.array(row, { maxLength: 8 }), layers: fc.constant([]) }),
});

const sum = (values) => (values.length === 0 ? null : values.reduce((total, value) => total + value, 0));
const mean = (values) => (values.length === 0 ? null : sum(values) / values.length);
const count = (values) => values.length;
const variance = (values) => mean(values.map((value) => (value - mean(values)) ** 2));
const x = (row) => row.x;
const isHigh = (row) => (row.x === null ? null : row.x > 1);

/** `of` is the argument, `only` the FILTER, and `fold` takes the arguments that are not NULL. */
const CALLS = [
  { sql: 'COUNT(*)', of: () => 1, fold: count },
  { sql: 'COUNT(x)', of: x, fold: count, column: 'x' },
  { sql: 'SUM(x)', of: x, fold: sum, column: 'x' },
  { sql: 'AVG(x)', of: x, fold: mean, column: 'x' },
  { sql: 'VAR_POP(x)', of: x, fold: variance, column: 'x' },
  { sql: 'COUNT(DISTINCT e)', of: (row) => row.e, fold: (values) => new Set(values).size, column: 'e' },
  { sql: 'SUM(DISTINCT x)', of: x, fold: (values) => sum([...new Set(values)]), column: 'x' },
  { sql: 'SUM(x * 2)', of: (row) => (row.x === null ? null : row.x * 2), fold: sum, computed: true },
  {
    sql: "SUM(CASE WHEN g = 'a' THEN x ELSE 0 END)",
    of: (row) => (row.g === 'a' ? row.x : 0),
    fold: sum,
    computed: true,
  },
  { sql: 'COUNT_IF(x > 1)', of: isHigh, fold: (values) => values.filter(Boolean).length, computed: true },
  { sql: 'AVG(x) FILTER (WHERE x > 1)', of: x, only: isHigh, fold: mean, column: 'x' },
];

const WHERES = [
  { sql: 'TRUE', keeps: () => true },
  { sql: 'TRUE', keeps: () => true },
  { sql: 'x < 3', keeps: (row) => row.x !== null && row.x < 3 },
  { sql: "g IS DISTINCT FROM 'b'", keeps: (row) => row.g !== 'b' },
];

const KEYS = [
  { sql: 'g', of: (row) => row.g },
  { sql: 'e', of: (row) => row.e },
  { sql: 'x', of: x },
  { sql: 'x > 1', of: isHigh },
];

const source = fc.oneof(
  fc.constant({ kind: 'table' }),
  fc.record({
    kind: fc.constant('join'),
    right: fc.constantFrom('a', 'b', 'm', 'm'),
    type: fc.constantFrom('INNER', 'INNER', 'LEFT', 'RIGHT', 'FULL'),
  }),
  fc.record({ kind: fc.constant('union'), right: fc.constantFrom('a', 'b', 'm') }),
  fc.constant({ kind: 'semi' }),
  fc.constant({ kind: 'inner group' }),
);

export const query = fc.record({
  source,
  where: fc.constantFrom(...WHERES),
  keys: fc.subarray(KEYS, { maxLength: 2 }),
  calls: fc.subarray(CALLS, { maxLength: 3 }),
  having: rarely(upTo(5)),
  asCte: fc.boolean(),
});

function sourceSql({ kind, right, type }) {
  if (kind === 'table') return 'SELECT e, g, x FROM a';
  if (kind === 'union') return `SELECT e, g, x FROM a UNION ALL SELECT e, g, x FROM ${right}`;
  if (kind === 'semi') return 'SELECT l.e, l.g, l.x FROM a l SEMI JOIN m r ON l.e = r.e';
  if (kind === 'join') return `SELECT l.e, r.g, l.x FROM a l ${type} JOIN ${right} r ON l.e = r.e`;
  return 'SELECT e, g, SUM(x) AS x FROM a GROUP BY e, h, g';
}

/** With keys and no aggregate it is a SELECT DISTINCT. With neither it counts. */
export function callsOf({ keys, calls }) {
  return keys.length + calls.length === 0 ? [CALLS[0]] : calls;
}

export function sqlOf(drawn) {
  const { source, where, keys, having, asCte } = drawn;
  const calls = callsOf(drawn);
  const list = [...keys, ...calls].map(({ sql }) => sql).join(', ');
  const rows = `${asCte ? 's' : `(${sourceSql(source)})`} WHERE ${where.sql}`;
  const grouping = `GROUP BY ALL${having === undefined ? '' : ` HAVING COUNT(*) > ${having}`}`;
  const select =
    calls.length === 0 ? `SELECT DISTINCT ${list} FROM ${rows}` : `SELECT ${list} FROM ${rows} ${grouping}`;
  return asCte ? `WITH s AS (${sourceSql(source)}) ${select}` : select;
}
