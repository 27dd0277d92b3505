/** The block that meets the threshold. Each part is its SQL beside what it means. */
import { ascending, demand, isStrict, max, partition, sourcesOf, sum } from './relation.js';

const mean = (values) => (values.length === 0 ? null : sum(values) / values.length);
const count = (values) => values.length;
const first = (fold) => (tuples) => fold(tuples.map(([value]) => value));
const ratio = (a, b) => (b ? a / b : null);

function products(pairs, i, j) {
  const [a, b] = [i, j].map((index) => mean(pairs.map((pair) => pair[index])));
  return sum(pairs.map((pair) => (pair[i] - a) * (pair[j] - b)));
}

const continuous = (share) => (values) => {
  const [sorted, at] = [values.toSorted(ascending), (values.length - 1) * share];
  return values.length === 0 ? null : sorted[Math.floor(at)] * (1 - (at % 1)) + sorted[Math.ceil(at)] * (at % 1);
};
const discrete = (share) => (values) => values.toSorted(ascending)[Math.ceil(values.length * share) - 1] ?? null;

const plain = (sql, reads, fold, more = {}) => ({ kind: 'plain', sql, reads, fold: first(fold), ...more });
const paired = (name, reads, fold) => ({ kind: 'paired', sql: `${name}(${reads})`, reads, fold });
const ordered = (sql, fold, more = {}) => ({ kind: 'ordered', sql, reads: ['x'], fold: first(fold), ...more });
const only = ({ x }) => x > 0;

/** `fold` takes the arguments of the rows that pass `only` and in which none is NULL. */
export const COUNT = plain('COUNT(*)', [], count);
export const SUM = plain('SUM(x)', ['x'], sum);
export const PLAIN_CALLS = [
  SUM,
  plain('AVG(x)', ['x'], mean),
  plain('COUNT(x)', ['x'], count),
  plain('COUNT(DISTINCT e)', ['e'], (values) => new Set(values).size),
  plain('COUNT(*) FILTER (WHERE x > 0)', [], count, { only }),
];
export const PAIRED_CALLS = [
  paired('CORR', ['x', 'o'], (all) => ratio(products(all, 0, 1), Math.sqrt(products(all, 0, 0) * products(all, 1, 1)))),
  paired('COVAR_POP', ['x', 'o'], (all) => ratio(products(all, 0, 1), all.length)),
  paired('COVAR_SAMP', ['h', 'x'], (all) => ratio(products(all, 0, 1), Math.max(all.length - 1, 0))),
  paired('REGR_SLOPE', ['o', 'x'], (all) => ratio(products(all, 0, 1), products(all, 1, 1))),
  paired('REGR_COUNT', ['x', 'h'], count),
  paired('REGR_AVGX', ['h', 'x'], (all) => mean(all.map(([, x]) => x))),
  paired('REGR_SXY', ['x', 'o'], (all) => products(all, 0, 1)),
];
export const ORDERED_CALLS = [
  ordered('MIN(x)', continuous(0)),
  ordered('MAX(x)', max),
  ordered('MEDIAN(x)', continuous(0.5)),
  ordered('MEDIAN(x) FILTER (WHERE x > 0)', continuous(0.5), { only }),
  ordered('QUANTILE_DISC(x, 0.75)', discrete(0.75)),
  ordered('PERCENTILE_CONT(0.25) WITHIN GROUP (ORDER BY x)', continuous(0.25)),
  ordered('MAX(g)', max, { reads: ['g'], isText: true }),
];

export const KEYS = [
  { sql: 'g', of: ({ g }) => g },
  { sql: 'x > 1', of: ({ x }) => (x === null ? null : x > 1) },
  { sql: 'n % 2', of: ({ n }) => n % 2 },
];

const sqlOfKeys = (keys) => keys.map(({ sql }) => sql).join(', ');
const subsets = ([key, ...rest]) => (key ? subsets(rest).flatMap((set) => [[key, ...set], set]) : [[]]);
export const GROUPINGS = [
  { name: 'GROUP BY', sql: sqlOfKeys, sets: (keys) => [keys] },
  {
    name: 'ROLLUP',
    sql: (keys) => `ROLLUP (${sqlOfKeys(keys)})`,
    sets: (keys) => [keys, ...keys.map((_, length) => keys.slice(0, length))],
  },
  { name: 'CUBE', sql: (keys) => `CUBE (${sqlOfKeys(keys)})`, sets: subsets },
  {
    name: 'GROUPING SETS',
    sql: (keys) => `GROUPING SETS (${keys.map(({ sql }) => `(${sql})`)}, (${keys[0].sql}))`,
    sets: (keys) => [...keys.map((key) => [key]), [keys[0]]],
  },
];

/** Whether the rows hold enough entities. For the references in `matchedOnly`, an unmatched row does not count. */
function enough({ references }, rows, matchedOnly = []) {
  return references.every(({ id, minGroupSize }) => {
    const entities = rows.map((row) => row[matchedOnly.includes(id) ? 'found' : 'who'][id]);
    return new Set(entities.filter((it) => it !== undefined)).size >= minGroupSize;
  });
}

export function checkCall(relation, call) {
  const isComputed = call.reads.some((name) => relation.computed.includes(name));
  demand(!isStrict(relation) || (call.kind === 'plain' && !call.only && !isComputed));
  if (call.kind === 'ordered') demand(relation.references.every((it) => it.orderStatistics && !call.isText));
}

export function cell(relation, members, call) {
  const argumentsOf = (row) => call.reads.map((name) => row[name]);
  const counted = members.filter((row) => (call.only?.(row) ?? true) && !argumentsOf(row).includes(null));
  const value = call.fold(counted.map(argumentsOf));
  const matchedOnly = sourcesOf(relation, [...call.reads, ...(call.only ? [call.filtersOn ?? 'x'] : [])]);
  const passes = (keeps) => enough(relation, counted.filter(keeps), matchedOnly);
  if (call.kind === 'ordered') return passes(({ x }) => x <= value) && passes(({ x }) => x >= value) ? value : null;
  const nonZero = call.reads.filter((name) => call.kind === 'paired' || relation.computed.includes(name));
  return passes((row) => nonZero.every((name) => row[name] !== 0)) ? value : null;
}

/** The groups of one grouping set that show, each with a value for every one of `keys`. */
export function groupsOf(relation, keys, set) {
  const nulls = keys.map(() => null);
  if (set.length === 0) return [{ values: nulls, members: relation.rows, isRemainder: false }];
  const valuesOf = (row) => keys.map((key) => (set.includes(key) ? key.of(row) : null));
  const groups = partition(relation.rows, valuesOf);
  const pooled = groups.filter((members) => !enough(relation, members)).flat();
  const hasRemainder = pooled.length > 0 && enough(relation, pooled) && !isStrict(relation);
  return [
    ...groups
      .filter((members) => enough(relation, members))
      .map((members) => ({ values: valuesOf(members[0]), members, isRemainder: false })),
    ...(hasRemainder ? [{ values: nulls, members: pooled, isRemainder: true }] : []),
  ];
}

export function blockSql({ keys, grouping, calls, remainder }, input) {
  const list = [COUNT, ...calls].map(({ sql }) => sql).join(', ');
  if (keys.length === 0) return `SELECT ${list} FROM ${input}`;
  const marks = `GROUPING(${sqlOfKeys(keys)}), ${remainder === 'shown' ? 'REMAINDER(), ' : ''}`;
  const having = remainder === 'dropped' ? ' HAVING NOT REMAINDER()' : '';
  return `SELECT ${sqlOfKeys(keys)}, ${marks}${list} FROM ${input} GROUP BY ${grouping.sql(keys)}${having}`;
}

export function blockRows({ keys, grouping, calls, remainder }, relation) {
  for (const call of calls) checkCall(relation, call);
  const cells = (members) => [COUNT, ...calls].map((call) => cell(relation, members, call));
  if (keys.length === 0) return [cells(relation.rows)];
  return grouping.sets(keys).flatMap((set) => {
    const bits = keys.reduce((all, key) => all * 2 + Number(!set.includes(key)), 0);
    return groupsOf(relation, keys, set)
      .filter(({ isRemainder }) => !isRemainder || remainder !== 'dropped')
      .map(({ values, members, isRemainder }) => [
        ...values,
        bits,
        ...(remainder === 'shown' ? [isRemainder] : []),
        ...cells(members),
      ]);
  });
}
