/** Steps that partition, group or copy the rows of one relation. Each is its SQL beside what it means. */
import { cell, checkCall, groupsOf, SUM } from './blocks.js';
import {
  ascending,
  by,
  COLUMNS,
  computing,
  demand,
  entitiesOf,
  isStrict,
  listOf,
  max,
  partition,
  perEntityColumns,
  select,
  sum,
  Undecided,
  xsOf,
} from './relation.js';

const inOrder = (rows) => rows.toSorted((a, b) => ascending(a.x, b.x) || a.n - b.n);
const before = (rows, row) => rows.filter(({ x }) => ascending(x, row.x) < 0);
const upTo = (rows, row) => rows.filter(({ x }) => ascending(x, row.x) <= 0);
const [BY_X, BY_ALL] = ['ORDER BY l.x', 'ORDER BY l.x, l.n'];
const tenths = (share) => Math.floor(share * 10 + 0.001);

/** `of` takes the partition in order, a row and its position. A `rank` may cross entities with `order_statistics`. */
const WINDOWS = [
  { call: 'SUM(l.x)', order: '', of: (rows) => sum(xsOf(rows)) },
  { call: 'MAX(l.x)', order: '', of: (rows) => max(xsOf(rows)) },
  { call: 'COUNT(l.x)', order: BY_X, of: (rows, row) => xsOf(upTo(rows, row)).length },
  { call: 'LAG(l.x)', order: BY_ALL, of: (rows, _, at) => rows[at - 1]?.x ?? null },
  { call: 'FIRST_VALUE(l.x)', order: BY_ALL, of: (rows) => rows[0].x },
  {
    call: 'SUM(l.x)',
    order: `${BY_ALL} ROWS 1 PRECEDING`,
    of: (rows, _, at) => sum(xsOf(rows.slice(Math.max(at - 1, 0), at + 1))),
  },
];
const RANKS = [
  { call: 'ROW_NUMBER()', order: BY_ALL, of: (_, __, at) => at + 1 },
  { call: 'NTILE(2)', order: BY_ALL, of: (rows, _, at) => (at < rows.length / 2 ? 1 : 2) },
  { call: 'RANK()', order: BY_X, of: (rows, row) => before(rows, row).length + 1 },
  { call: 'DENSE_RANK()', order: BY_X, of: (rows, row) => new Set(xsOf(before(rows, row))).size + 1 },
  {
    call: 'PERCENT_RANK()',
    order: BY_X,
    isShare: true,
    of: (rows, row) => tenths(before(rows, row).length / Math.max(rows.length - 1, 1)),
  },
  { call: 'CUME_DIST()', order: BY_X, isShare: true, of: (rows, row) => tenths(upTo(rows, row).length / rows.length) },
].map((window) => ({ ...window, isRank: true }));

/** The partitions, each in order. In a per-entity one, every row has the entities of all of it. */
function partitions(relation, key, isRank) {
  const columns = perEntityColumns(relation, key);
  if (!columns) {
    const crossed = relation.references.filter((it) => !perEntityColumns({ references: [it] }, key));
    demand(isRank && crossed.every(({ orderStatistics }) => orderStatistics));
    // The manual has no rank that is per entity for one reference, and crosses the entities of another.
    const isPlainRank = ({ orderStatistics, owns }) => orderStatistics && !(owns && key.includes('o'));
    if (!relation.references.every(isPlainRank)) throw new Undecided();
  }
  return partition(relation.rows, by(columns ?? key)).map((rows) =>
    inOrder(rows).map((row) => ({ ...row, ...(columns && entitiesOf(rows)) })),
  );
}

const over = (key, order) => `OVER (${key.length > 0 ? `PARTITION BY ${listOf(key)}` : ''} ${order})`;

const windowed = ({ call, order, of, isRank, isShare }) => ({
  sql(input, { key }) {
    const value = `${call} ${over(key, order)}`;
    return `SELECT ${select({ x: isShare ? `floor(${value} * 10 + 0.001)::BIGINT` : value })} FROM ${input} l`;
  },
  apply: (relation, { key }) => ({
    ...computing(relation, 'x', ['x', ...key, ...(order.includes('l.n') ? ['n'] : [])]),
    rows: partitions(relation, key, isRank).flatMap((rows) =>
      rows.map((row, at) => ({ ...row, x: of(rows, row, at) })),
    ),
  }),
});

const qualified = ({ call, order, of, isRank }) => ({
  sql: (input, { key }) => `SELECT ${select()} FROM ${input} l QUALIFY ${call} ${over(key, order)} IN (1, 2)`,
  apply: (relation, { key }) => ({
    ...relation,
    rows: partitions(relation, key, isRank).flatMap((rows) =>
      rows.filter((row, at) => [1, 2].includes(of(rows, row, at))),
    ),
  }),
});

const DISTINCT_ON = {
  sql: (input, { key }) => `SELECT DISTINCT ON (${listOf(key)}) ${select()} FROM ${input} l ${BY_ALL}`,
  apply: (relation, { key }) => ({ ...relation, rows: partitions(relation, key, false).map(([row]) => row) }),
};

/** What stands for the columns that a step does not give. No step follows one that leaves any out. */
const BLANKS = { e: 'NULL::BIGINT', h: 'NULL::INT', g: 'NULL::TEXT', x: 'NULL::BIGINT', o: 'NULL::BIGINT', n: '0' };
const absent = (columns) => COLUMNS.filter((name) => !columns.includes(name));
export const padded = (columns, sql) =>
  `SELECT *${absent(columns)
    .map((name) => `, ${BLANKS[name]} AS ${name}`)
    .join('')} FROM (${sql})`;
export const blanked = (columns, row) => ({
  ...row,
  ...Object.fromEntries(absent(columns).map((name) => [name, name === 'n' ? 0 : null])),
});
export const withG = (key) => [...new Set([...key, 'g'])];

/** An inner block. It defers if every one of its sets is per entity, and otherwise each meets the threshold. */
const grouped = (clause, setsOf) => ({
  isLast: true,
  sql: (input, { key }) =>
    padded([...withG(key), 'x'], `SELECT ${withG(key)}, SUM(x) AS x FROM ${input} GROUP BY ${clause(key)}`),
  apply(relation, { key }) {
    const sets = setsOf(key);
    if (sets.every((set) => perEntityColumns(relation, set)) && sets.every((set) => set.length > 0)) {
      const rows = sets.flatMap((set) =>
        partition(relation.rows, by(perEntityColumns(relation, set))).map((members) =>
          blanked([...set, 'x'], { ...members[0], ...entitiesOf(members), x: sum(xsOf(members)) }),
        ),
      );
      return { ...computing(relation, 'x', ['x']), rows };
    }
    checkCall(relation, SUM);
    const rows = sets.flatMap((set) => {
      const keys = set.map((name) => ({ of: (row) => row[name] }));
      return groupsOf(relation, keys, keys).map(({ values, members }) => ({
        ...blanked([], { who: {}, found: {} }),
        ...Object.fromEntries(set.map((name, index) => [name, values[index]])),
        x: cell(relation, members, SUM),
      }));
    });
    return { rows, references: [], computed: [], derived: {} };
  },
});

/** `copies` gives the changed columns of each copy of a row. They come from `x`. */
const copying = (sql, copies, outputs = ['x']) => ({
  sql,
  apply(relation) {
    demand(!isStrict(relation));
    const rows = relation.rows.flatMap((row) => copies(row).map((copy) => ({ ...row, ...copy })));
    return { ...outputs.reduce((all, name) => computing(all, name, ['x']), relation), rows };
  },
});
const numbered = (row, items) => items.map((x, at) => ({ x, n: row.n * 4 + at + 1 }));
const ITEM = select({ x: 'u.item', n: 'l.n * 4 + COALESCE(u.place, 1)' });

const COPIES = {
  UNNEST: [
    copying(
      (input) => `SELECT ${ITEM} FROM ${input} l, UNNEST([l.x, l.x, 0]) WITH ORDINALITY u(item, place)`,
      (row) => numbered(row, [row.x, row.x, 0]),
    ),
    copying(
      (input) =>
        `SELECT ${ITEM} FROM ${input} l LEFT JOIN UNNEST(list_filter([l.x, l.x - 1], lambda v: v > 1)) WITH ORDINALITY u(item, place) ON TRUE`,
      (row) => numbered(row, row.x > 1 ? [row.x, row.x - 1].filter((v) => v > 1) : [null]),
    ),
    copying(
      (input) => `SELECT ${select({ x: 'UNNEST([l.x, 1])', n: 'l.n * 4 + UNNEST([1, 2])' })} FROM ${input} l`,
      (row) => numbered(row, [row.x, 1]),
    ),
  ],
  FLATTEN: [
    copying(
      (input) =>
        `SELECT ${select({ x: 'f.value::BIGINT', n: 'l.n * 4 + f.index + 1' })} FROM ${input} l, LATERAL FLATTEN(input => [l.x, l.x]) f`,
      (row) => numbered(row, [row.x, row.x]),
    ),
  ],
  UNPIVOT: [
    copying(
      (input) =>
        `SELECT ${select({ n: "l.n * 2 + (l.g = 'b')::INT" })} FROM (FROM (SELECT e, h, o, n, x AS a, x AS b FROM ${input}) UNPIVOT (x FOR g IN (a, b))) l`,
      ({ x, n }) => (x === null ? [] : ['a', 'b'].map((g, at) => ({ g, n: n * 2 + at }))),
      ['x', 'g'],
    ),
  ],
};

export const PARTITIONS = {
  ...COPIES,
  window: WINDOWS.map(windowed),
  rank: RANKS.map(windowed),
  QUALIFY: [...WINDOWS.slice(1, 3), ...RANKS.slice(0, 4)].map(qualified),
  'DISTINCT ON': [DISTINCT_ON],
  'inner block': [grouped(withG, (key) => [withG(key)])],
  'inner grouping sets': [
    grouped(
      (key) => `${key}, ROLLUP (g)`,
      (key) => [withG(key), key],
    ),
    grouped(
      (key) => `GROUPING SETS ((${withG(key)}), (g))`,
      (key) => [withG(key), ['g']],
    ),
    grouped(
      (key) => `GROUPING SETS ((${withG(key)}), ())`,
      (key) => [withG(key), []],
    ),
  ],
};
