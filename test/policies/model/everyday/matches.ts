/**
 * Steps that match the rows of a relation with those of a dataset. Each is its SQL beside what it means. `pairs` are the
 * columns that must be equal, each as `[left, right]`. A step calls `mayRefuse` where the manual allows the rows that it
 * gives, and a refusal too.
 */
import { blanked, padded, withG } from './partitions.js';
import {
  by,
  computing,
  demand,
  entitiesOf,
  isPerEntity,
  isStrict,
  listOf,
  max,
  partition,
  select,
  sourcesOf,
  sum,
  Undecided,
  xsOf,
} from './relation.js';

const NO_ROW = { ...blanked([], {}), who: {}, found: {} };
const [lefts, rights] = [0, 1].map((side) => (pairs) => pairs.map((pair) => pair[side]));
const straight = (pairs) => lefts(pairs.filter(([l, r]) => l === r));
const equalities = (pairs) => pairs.map(([l, r]) => `l.${l} = r.${r}`).join(' AND ');
const on = ({ pairs }) => `${equalities(pairs)} AND r.x > 1`;
const meets = (pairs) => (l, r) => r.x > 1 && pairs.every(([a, b]) => l[a] !== null && l[a] === r[b]);
const isProtected = ({ references }) => references.length > 0;

/** Whether both sides read one dataset and no other protected one, and are matched on its key. */
function isOwn(left, right, pairs) {
  const datasets = new Set([...left.references, ...right.references].map(({ dataset }) => dataset));
  return datasets.size === 1 && [left, right].every((side) => isProtected(side) && isPerEntity(side, straight(pairs)));
}

const countsUnmatched = (reference, pairs) =>
  reference.countUnmatched && isPerEntity({ references: [reference] }, rights(pairs));

/** The entities of a row of `left` that finds no match in `right`. */
function unmatched(row, left, right, pairs) {
  const [who, found] = [{ ...row.who }, { ...row.found }];
  for (const reference of right.references) {
    const { id, layer, entityKeys } = reference;
    if (isOwn(left, right, pairs)) {
      const twins = left.references.filter((it) => it.layer === layer);
      for (const to of [who, found]) to[id] = twins.map((it) => to[it.id]).find((it) => it !== undefined);
    }
    if (countsUnmatched(reference, pairs)) {
      const named = entityKeys.map((key) => row[pairs.find(([, r]) => r === key)[0]]);
      who[id] ??= named.includes(null) ? undefined : named.join();
    }
  }
  return { who, found };
}

/** The references of both sides. Those of the right stay keyed if every row's entity is the one that `e` and `h` name. */
function referencesOf(left, right, pairs, keepsUnmatched) {
  const isKeyed = (it) =>
    isPerEntity({ references: [it] }, straight(pairs)) &&
    (!keepsUnmatched || isOwn(left, right, pairs) || countsUnmatched(it, pairs));
  return [...left.references, ...right.references.map((it) => ({ ...it, isKeyed: isKeyed(it), owns: false }))];
}

/** The rule for a subquery or a semi or anti join over `right`. */
function checkSubquery(left, { right, pairs, mayRefuse }, { isCorrelated, countsAbsence }) {
  if (!isProtected(right)) {
    demand(!isCorrelated || !isStrict(left));
    if (isStrict(left)) mayRefuse();
    return;
  }
  demand(isPerEntity(right, rights(pairs)));
  if (countsAbsence) demand(isOwn(left, right, pairs) || right.references.every((it) => countsUnmatched(it, pairs)));
  const keyLengths = new Set([...left.references, ...right.references].map(({ entityKeys }) => entityKeys.length));
  if (!isPerEntity(left, straight(pairs)) || keyLengths.size > 1) mayRefuse();
}

/** Each row of `left` once, with its matches in `partners`, and with their entities or those of an unmatched row. */
function lookUp(left, { right, pairs }, keepsUnmatched, isMatch = meets(pairs)) {
  const rows = left.rows.map((row) => {
    const partners = right.rows.filter((other) => isMatch(row, other));
    const entities = partners.length > 0 ? entitiesOf([row, ...partners]) : unmatched(row, left, right, pairs);
    return { ...row, ...entities, partners };
  });
  return { ...left, rows, references: referencesOf(left, right, pairs, keepsUnmatched) };
}

const keeping = (relation, keeps) => ({ ...relation, rows: relation.rows.filter(keeps) });
const changing = (relation, change) => ({
  ...relation,
  rows: relation.rows.map((row) => ({ ...row, ...change(row) })),
});
const isMatched = ({ partners }) => partners.length > 0;

const EXISTS = { isCorrelated: true, test: (step) => `EXISTS (SELECT 1 FROM ${step.dataset} r WHERE ${on(step)})` };
const IN = {
  test: ({ pairs, dataset }, not = '') =>
    `(${listOf(lefts(pairs))}) ${not} IN (SELECT ${rights(pairs)} FROM ${dataset} WHERE x > 1)`,
};
const where = (test) => (input, step) => `SELECT ${select()} FROM ${input} l WHERE ${test(step)}`;
const testingJoin = (type) => (input, step) =>
  `SELECT ${select()} FROM ${input} l ${type} JOIN ${step.dataset} r ON ${on(step)}`;

const semi = (sql, form = {}) => ({
  sql,
  apply(left, step) {
    checkSubquery(left, step, form);
    return keeping(lookUp(left, step, false), isMatched);
  },
});

const anti = (sql, form = {}) => ({
  sql,
  apply(left, step) {
    checkSubquery(left, step, { ...form, countsAbsence: true });
    const relation = keeping(lookUp(left, step, true), (row) => !isMatched(row));
    return form === IN ? keeping(relation, survivesNotIn(step)) : relation;
  },
});

/** A protected subquery has its NULL keys dropped, like the outer side. Any other follows SQL. */
function survivesNotIn({ right, pairs }) {
  const hasKey = (row) => lefts(pairs).every((name) => row[name] !== null);
  if (isProtected(right)) return hasKey;
  if (pairs.length > 1) throw new Undecided();
  const values = right.rows.filter(({ x }) => x > 1).map((row) => row[pairs[0][1]]);
  return (row) => values.length === 0 || (hasKey(row) && !values.includes(null));
}

const nested = (form) =>
  [
    {
      sql: where((step) => `${form.test(step)} OR l.x = 0`),
      then: (relation) => keeping(relation, (row) => isMatched(row) || row.x === 0),
    },
    {
      sql: (input, step) =>
        `SELECT ${select({ g: `CASE WHEN ${form.test(step)} THEN 'in' ELSE 'out' END` })} FROM ${input} l`,
      then: (relation, { pairs, right }) =>
        changing(computing(relation, 'g', lefts(pairs), right.references), (row) => ({
          g: isMatched(row) ? 'in' : 'out',
        })),
    },
  ].map(({ sql, then }) => ({
    sql,
    apply(left, step) {
      checkSubquery(left, step, { ...form, countsAbsence: true });
      return then(lookUp(left, step, true), step);
    },
  }));

const scalar = (call, step) => `(SELECT ${call} FROM ${step.dataset} r WHERE ${on(step)})`;
const correlated = (sql, then) => ({
  sql,
  apply(left, step) {
    checkSubquery(left, step, { isCorrelated: true });
    return then(lookUp(left, step, true), step);
  },
});
const correlatedValue = (value, of) =>
  correlated(
    (input, step) => `SELECT ${select({ x: value(step) })} FROM ${input} l`,
    (relation, { pairs, right }) =>
      changing(computing(relation, 'x', lefts(pairs), right.references), ({ partners }) => ({ x: of(partners) })),
  );

/** What a join gives as `x`. Its `g` is the right side's. */
const JOINED_VALUES = [
  { sql: 'l.x', of: (l) => l.x, mark: (relation) => relation },
  {
    sql: 'COALESCE(r.x, 1)',
    of: (_, r) => r.x ?? 1,
    mark: (relation, right) => computing(relation, 'x', [], right.references),
  },
];

const joined = (type) => (value) => ({
  isLast: type === 'FULL',
  sql(input, step) {
    const [l, r] = [`${input} l`, `${step.dataset} r`];
    const list = select({ g: 'r.g', x: value.sql, n: 'COALESCE(l.n, 0) * 100 + COALESCE(r.n, 0)' });
    return `SELECT ${list} FROM ${type === 'RIGHT' ? `${r} RIGHT JOIN ${l}` : `${l} ${type} JOIN ${r}`} ON ${on(step)}`;
  },
  apply(left, { right, pairs }) {
    const [isMatch, turned] = [meets(pairs), pairs.map(([l, r]) => [r, l])];
    const pair = (l, r, entities) => ({ ...l, g: r.g, x: value.of(l, r), n: l.n * 100 + r.n, ...entities });
    const rows = left.rows.flatMap((l) => {
      const partners = right.rows.filter((r) => isMatch(l, r));
      if (partners.length > 0 || type === 'INNER') return partners.map((r) => pair(l, r, entitiesOf([l, r])));
      return [pair(l, NO_ROW, unmatched(l, left, right, pairs))];
    });
    const lone = type === 'FULL' ? right.rows.filter((r) => !left.rows.some((l) => isMatch(l, r))) : [];
    rows.push(...lone.map((r) => pair(NO_ROW, r, unmatched(r, right, left, turned))));
    const ids = right.references.map(({ id }) => id);
    const derived = { ...left.derived, g: ids, n: [...sourcesOf(left, ['n']), ...ids] };
    return value.mark(
      { ...left, rows, derived, references: referencesOf(left, right, pairs, type !== 'INNER') },
      right,
    );
  },
});

const UNION_ALL = {
  sql: (input, { dataset }) =>
    `SELECT ${select({ n: 'l.n * 2' })} FROM ${input} l UNION ALL SELECT ${select({ n: 'l.n * 2 + 1' })} FROM ${dataset} l`,
  apply: (left, { right }) => ({
    ...left,
    rows: [left, right].flatMap(({ rows }, side) => rows.map((row) => ({ ...row, n: row.n * 2 + side }))),
    references: [...left.references, ...right.references],
    isUnion: true,
  }),
};

/** A set operator over the key and `g`, in which NULL equals NULL. */
const setOperator = (operator) => ({
  isLast: true,
  sql: (input, { key, dataset }) =>
    padded(withG(key), `SELECT ${withG(key)} FROM ${input} ${operator} SELECT ${withG(key)} FROM ${dataset}`),
  apply(left, { key, right, mayRefuse }) {
    const columns = withG(key);
    if (key.includes('o')) throw new Undecided();
    const step = { right, mayRefuse, pairs: columns.map((name) => [name, name]) };
    demand(isPerEntity(left, columns));
    checkSubquery(left, step, { countsAbsence: operator === 'EXCEPT' });
    if (!isProtected(left) || !isProtected(right)) mayRefuse();
    const looked = lookUp(left, step, true, (l, r) => columns.every((name) => l[name] === r[name]));
    const rows =
      operator === 'UNION'
        ? [...left.rows, ...right.rows]
        : looked.rows.filter((row) => isMatched(row) === (operator === 'INTERSECT'));
    const distinct = partition(rows, by(columns)).map((same) => blanked(columns, { ...same[0], ...entitiesOf(same) }));
    return { ...looked, rows: distinct };
  },
});

export const MATCHES = {
  'inner join': JOINED_VALUES.map(joined('INNER')),
  'outer join': ['LEFT', 'LEFT', 'RIGHT', 'FULL'].flatMap((type) => JOINED_VALUES.map(joined(type))),
  'UNION ALL': [UNION_ALL],
  EXISTS: [semi(where(EXISTS.test), EXISTS)],
  IN: [
    semi(where(IN.test)),
    semi((input, step) => `SELECT ${select()} FROM ${input} l JOIN (SELECT 1) one ON TRUE AND ${IN.test(step)}`),
  ],
  'semi join': [semi(testingJoin('SEMI'))],
  'NOT EXISTS': [
    anti(
      where((step) => `NOT ${EXISTS.test(step)}`),
      EXISTS,
    ),
  ],
  'NOT IN': [
    anti(
      where((step) => IN.test(step, 'NOT')),
      IN,
    ),
  ],
  'anti join': [anti(testingJoin('ANTI'))],
  'nested test': [EXISTS, IN].flatMap(nested),
  'correlated subquery': [
    correlatedValue(
      (step) => scalar('MAX(r.x)', step),
      (partners) => max(xsOf(partners)),
    ),
    correlatedValue(
      (step) => scalar('COUNT(r.x)', step),
      (partners) => partners.length,
    ),
    correlatedValue(
      (step) => `COALESCE(${scalar('SUM(r.x)', step)}, 1)`,
      (partners) => sum(xsOf(partners)) ?? 1,
    ),
    correlated(
      where((step) => `l.x >= ${scalar('COUNT(*)', step)}`),
      (relation) => keeping(relation, ({ x, partners }) => x !== null && x >= partners.length),
    ),
  ],
  UNION: [setOperator('UNION')],
  INTERSECT: [setOperator('INTERSECT')],
  EXCEPT: [setOperator('EXCEPT')],
};
