/** Twin tables that differ only in what the policies hide, and queries whose expressions can fail on some rows. */
import fc from 'fast-check';

export const TYPES = {
  id: 'BIGINT',
  n: 'BIGINT',
  s: 'VARCHAR',
  masked: 'VARCHAR',
  unlisted: 'VARCHAR',
  shown: 'BOOLEAN',
};
const words = fc.constantFrom('1', '2', 'x', '', '(', '2020-01-01', '99999999999999999999', null);
const numbers = fc.constantFrom(0, 1, 2, -1, '9223372036854775807', '-9223372036854775808', null);
const cells = { id: fc.integer({ min: 1, max: 6 }), n: numbers, s: words };
const secrets = fc.record({ masked: words, unlisted: words });
const removedRows = fc.array(
  fc.record({ ...cells, masked: words, unlisted: words, shown: fc.constantFrom(false, null) }),
  { maxLength: 5 },
);

/** Two tables that differ only in a column that is not offered, under a constant mask, and in rows that are removed. */
export const twinsOf = (minLength, maxLength) =>
  fc
    .tuple(
      fc.array(fc.tuple(fc.record(cells), secrets, secrets), { minLength, maxLength, size: 'max' }),
      removedRows,
      removedRows,
    )
    .map(([rows, ...removed]) =>
      removed.map((extra, side) => [...extra, ...rows.map((row) => ({ ...row[0], ...row[side + 1], shown: true }))]),
    );

const { number, text, condition } = fc.letrec((tie) => {
  const of = (build, ...kinds) => fc.tuple(...kinds.map((kind) => tie(kind))).map((parts) => build(...parts));
  const any = (...choices) => fc.oneof({ maxDepth: 3 }, ...choices);
  return {
    number: any(
      fc.constantFrom('t.n', 't.id', '1', '0'),
      of((a) => `CAST(${a} AS INT)`, 'text'),
      of((a, b) => `(${a} + ${b})`, 'number', 'number'),
      of((a, b) => `(${a} * ${b})`, 'number', 'number'),
      of((a) => `abs(${a})`, 'number'),
      of((a) => `ln(${a})`, 'number'),
      of((a) => `year(CAST(${a} AS DATE))`, 'text'),
      of((c, a) => `CASE WHEN ${c} THEN ${a} ELSE 'x' END`, 'condition', 'number'),
      of((a) => `(SELECT own.n FROM own WHERE own.id = ${a})`, 'number'),
    ),
    text: any(
      fc.constantFrom('t.s', 't.masked', 't.masked', "'x'"),
      of((a) => `CAST(${a} AS VARCHAR)`, 'number'),
      of((a) => `chr(CAST(${a} AS INT))`, 'number'),
      of((a, b) => `regexp_extract(${a}, ${b})`, 'text', 'text'),
      of((a, b) => `coalesce(${a}, ${b})`, 'text', 'text'),
    ),
    condition: any(
      fc.constantFrom("t.masked = '1'", 't.s = 1', 't.s', 't.n > 0'),
      of((a, b) => `${a} < ${b}`, 'number', 'number'),
      of((a, b) => `(${a} = ${b})`, 'text', 'number'),
      of((a, b) => `(${a} OR ${b})`, 'condition', 'condition'),
      of((a) => `${a} IN (SELECT CAST(s AS INT) FROM own)`, 'number'),
    ),
  };
});

export const query = fc
  .tuple(number, text, condition)
  .chain(([n, s, c]) =>
    fc.constantFrom(
      `SELECT ${n}, ${s} FROM t WHERE ${c}`,
      `SELECT ${s}, COUNT(*), SUM(${n}) FROM t WHERE ${c} GROUP BY 1`,
      `SELECT COUNT(*), STDDEV(${n}) FROM t JOIN own ON own.id = t.id AND CAST(own.s AS INT) > 0 WHERE ${c}`,
      `SELECT * FROM (SELECT ${s} AS k, COUNT(*) FROM t GROUP BY 1) WHERE CAST(k AS INT) = 1`,
      `SELECT COUNT(DISTINCT v) FROM (SELECT ${n} AS v FROM t UNION ALL SELECT 0.5)`,
      `SELECT COUNT(unlisted), COUNT(*) FROM t WHERE ${c}`,
    ),
  );

/** Lists, structs, lambdas and JSON over the same values. */
const nestedNumber = fc
  .tuple(number, text)
  .chain(([n, s]) =>
    fc.constantFrom(
      `list_transform([${s}, t.s], lambda v: CAST(v AS INT) + t.n)[1]`,
      `list_sum(list_filter([t.n, t.n, t.id], lambda v: v * v > CAST(${s} AS INT)))`,
      `[1, 2, 3][CAST(${s} AS BIGINT)]`,
      `array_length([1, 2, 3][t.n:CAST(${s} AS BIGINT)])`,
      `struct_extract({'a': ${n}, 'b': CAST(t.masked AS INT)}, 'a')`,
      `CAST([${s}] AS INT[])[1]`,
      `CAST(${s} ->> '$' AS INT)`,
      `CAST(json_extract_string('[4, 5]', ${s}) AS INT)`,
      `json_array_length(PARSE_JSON(${s}))`,
      `PARSE_JSON('{"a": ' || ${s} || '}'):a::int`,
    ),
  );

const counted = (rows) => `SELECT v, COUNT(*), SUM(v) FROM (${rows}) GROUP BY v`;
const tested = (test) => `SELECT COUNT(*), SUM(n) FROM u WHERE ${test}`;
const IN_ORDER = 'ORDER BY t.id, t.n, t.s';

/** Each construct, over a number, a text and a condition on `t`. `u` is a second dataset over the same file. */
export const CONSTRUCTS = {
  window: (n, s) => counted(`SELECT SUM(${n}) OVER (PARTITION BY id, ${s}) AS v FROM t`),
  'window with a frame': (n) =>
    counted(
      `SELECT SUM(t.n) OVER (PARTITION BY id ORDER BY ${n} RANGE BETWEEN 2 PRECEDING AND 2 FOLLOWING) AS v FROM t`,
    ),
  LAG: (n, s) => counted(`SELECT LAG(${n}, 1, CAST(${s} AS INT)) OVER (PARTITION BY id ${IN_ORDER}) AS v FROM t`),
  RATIO_TO_REPORT: (n) => counted(`SELECT RATIO_TO_REPORT(${n}) OVER (PARTITION BY id) AS v FROM t`),
  rank: (n, s) =>
    counted(`SELECT RANK() OVER (ORDER BY ${n}) + NTILE(2) OVER (ORDER BY ${n}, ${s}, id, t.n, t.s) AS v FROM t`),
  QUALIFY: (n, s) =>
    counted(`SELECT t.n AS v FROM t QUALIFY RANK() OVER (PARTITION BY id ORDER BY ${n}) <= length(${s})`),
  'DISTINCT ON': (n, s) => counted(`SELECT DISTINCT ON (id) ${n} AS v FROM t ORDER BY id, ${s} || '', t.n, t.s`),
  LISTAGG: (n, s) => counted(`SELECT length(LISTAGG(${s}, '-') WITHIN GROUP (ORDER BY ${n})) AS v FROM t GROUP BY id`),
  'owned key': (n) => counted(`SELECT SUM(${n}) AS v FROM t GROUP BY t.s`),
  'masked owned key': (n) => counted(`SELECT SUM(${n}) AS v FROM t GROUP BY t.masked`),
  EXISTS: (_, __, c) => tested(`EXISTS (SELECT 1 FROM t WHERE t.id = u.id AND ${c})`),
  'NOT EXISTS': (_, __, c) => tested(`NOT EXISTS (SELECT 1 FROM t WHERE t.id = u.id AND ${c})`),
  IN: (n) => tested(`(id, n) IN (SELECT id, ${n} FROM t)`),
  'NOT IN': (_, __, c) => tested(`id NOT IN (SELECT id FROM t WHERE ${c})`),
  'nested IN': (_, __, c) => `SELECT id IN (SELECT id FROM t WHERE ${c}), COUNT(*) FROM u GROUP BY 1`,
  'semi join': (_, __, c) => `SELECT COUNT(*) FROM own SEMI JOIN t ON own.id = t.id AND ${c}`,
  'anti join': (n) => `SELECT COUNT(*) FROM u ANTI JOIN t ON u.id = t.id AND u.n < ${n}`,
  'outer join': (n, _, c) => counted(`SELECT MAX(${n}) AS v FROM u LEFT JOIN t ON u.id = t.id AND ${c} GROUP BY u.id`),
  'correlated aggregate': (n, _, c) =>
    counted(`SELECT (SELECT SUM(${n}) FROM t WHERE t.id = u.id AND ${c}) AS v FROM u`),
  'correlated row': (n) => counted(`SELECT (SELECT ${n} FROM t WHERE t.id = u.id) AS v FROM u`),
  'unprotected subquery': (n) =>
    `SELECT COUNT(*) FROM t WHERE NOT EXISTS (SELECT 1 FROM own WHERE CAST(own.s AS INT) = ${n})`,
  UNION: (n) => counted(`SELECT id, ${n} AS v FROM t UNION SELECT id, 0.5 FROM u`),
  INTERSECT: (n) => counted(`SELECT id, n AS v FROM u INTERSECT SELECT id, ${n} FROM t`),
  EXCEPT: (n) => counted(`SELECT id, n AS v FROM u EXCEPT SELECT id, ${n} FROM t`),
  ROLLUP: (n, s) =>
    `SELECT k, GROUPING(k), REMAINDER(), SUM(v) FROM (SELECT ${s} AS k, ${n} AS v FROM t) GROUP BY ROLLUP (k)`,
  CUBE: (n, _, c) => `SELECT masked, s, AVG(${n}) FROM t WHERE ${c} GROUP BY CUBE (masked, s) HAVING NOT REMAINDER()`,
  'GROUPING SETS': (n) => counted(`SELECT SUM(${n}) AS v FROM t GROUP BY GROUPING SETS ((id), (id, masked))`),
  correlation: (n) =>
    `SELECT CORR(${n}, t.n), COVAR_SAMP(t.id, ${n}), REGR_SLOPE(t.n, ${n}), REGR_R2(${n}, t.id) FROM t`,
  'order statistics': (n, s) =>
    `SELECT ${s}, MIN(${n}), MAX(t.n), MEDIAN(${n}), QUANTILE_CONT(t.n, 0.3) FROM t GROUP BY 1`,
  'order statistics of dates': (_, s) => `SELECT MIN(CAST(${s} AS DATE)), QUANTILE_DISC(epoch_ms(t.n), 0.5) FROM t`,
  PIVOT: (n, s) => `FROM (SELECT masked, ${s} AS k, ${n} AS v FROM t) PIVOT (SUM(v) FOR k IN (1, 'x'))`,
  UNPIVOT: (n, s) => counted(`FROM (SELECT ${n} AS p, CAST(${s} AS INT) AS q FROM t) UNPIVOT (v FOR name IN (p, q))`),
  UNNEST: (n, s) => counted(`SELECT v FROM t, UNNEST([${n}, CAST(${s} AS INT)]) items(v)`),
  'UNNEST of split text': (_, s) => counted(`SELECT CAST(UNNEST(string_split(${s} || t.s, '-')) AS INT) AS v FROM t`),
  FLATTEN: (_, s) => counted(`SELECT f.value::INT AS v FROM t, LATERAL FLATTEN(input => '[' || ${s} || ']') f`),
  series: (n) => counted(`SELECT i AS v FROM t JOIN generate_series(0, 3) g(i) ON i < ${n}`),
};

/** One query for each construct. */
export const everyConstruct = fc.record(
  Object.fromEntries(
    Object.entries(CONSTRUCTS).map(([name, build]) => [
      name,
      fc.tuple(fc.oneof(number, nestedNumber), text, condition).map((parts) => build(...parts)),
    ]),
  ),
);
