import { expect } from 'chai';
import fc from 'fast-check';
import { AGGREGATES } from '../../src/sql/functions/aggregates.js';
import { LIST_AGGREGATES } from '../../src/sql/functions/lists.js';
import { SCALARS } from '../../src/sql/functions/scalars.js';
import { SPELLED_OUT } from '../../src/sql/functions/spellings.js';
import { runs, SEED } from '../support/draws.js';
import { KEEP_ALL_ROWS, openWorkbench } from '../support/workbench.js';

/** For each type, the values most likely to make a function fail. */
const EXTREMES = {
  BOOLEAN: ['true', 'false'],
  TINYINT: ['-128', '127', '0'],
  INTEGER: ['-2147483648', '2147483647', '0', '-1', '55296', '3'],
  BIGINT: ['-9223372036854775808', '9223372036854775807', '0', '-1', '4294967296', '2'],
  UBIGINT: ['18446744073709551615', '0'],
  HUGEINT: ['-170141183460469231731687303715884105728', '170141183460469231731687303715884105727', '0'],
  'DECIMAL(4,1)': ['-999.9', '999.9', '0'],
  'DECIMAL(18,3)': ['-999999999999999.999', '999999999999999.999', '0'],
  'DECIMAL(38,10)': [`-${'9'.repeat(28)}.9`, `${'9'.repeat(28)}.9`, '0'],
  FLOAT: ['nan', 'inf', '3e38', '-3e38'],
  DOUBLE: ['nan', 'inf', '-inf', '1.7e308', '-1.7e308', '0', '-1.5'],
  VARCHAR: [
    '',
    '(',
    '\\',
    '%\\',
    '[',
    'é😀',
    '\\9',
    '%Z',
    '1e999',
    'year',
    '2020-01-01 00:00:00 Nowhere',
    '2020-01-01 Mars/Base',
    '$.a[',
    '$.*',
    '/a/-',
    '{"a": [1e999, "\\ud800"]}',
    '{"a": [1]}',
  ],
  BLOB: ['\\xFF\\xFE', ''],
  UUID: ['ffffffff-ffff-ffff-ffff-ffffffffffff'],
  DATE: ['infinity', '-infinity', '5877641-06-25', '5877642-06-25 (BC)', '2020-02-29'],
  TIME: ['00:00:00', '24:00:00'],
  TIMESTAMP: ['infinity', '-infinity', '294247-01-10 04:00:54', '290309-12-22 (BC) 00:00:00', '2020-02-29 10:00:00'],
  TIMESTAMPTZ: ['infinity', '294247-01-09 04:00:54+00', '290309-12-23 (BC) 00:00:00+00', '2020-02-29 10:00:00+00'],
  INTERVAL: ['0 days', '-1 day', '1 month 1 day', '2147483647 months', '2147483647 days', '1 microsecond'],
  'INTEGER[]': ['[]', '[NULL]', '[2147483647, -1]'],
  'VARCHAR[]': ['[]', '[a, NULL]', '[$x, (]'],
  'INTEGER[][]': ['[]', '[NULL, []]', '[[2147483647], [NULL, 1]]'],
  'STRUCT(a INTEGER, b VARCHAR)': ['{a: 2147483647, b: x}', '{a: NULL, b: NULL}'],
  'STRUCT(a VARCHAR, c DOUBLE)': ['{a: x, c: nan}', '{a: 1, c: 1}'],
  JSON: ['null', '"x"', '1e999', '[]', '[1, "x", null, [2]]', '{"a": {"a": 18446744073709551616}, "a": 1}', '{"": 1}'],
};
const TYPES = Object.keys(EXTREMES);
const PARTS =
  'year quarter month week day hour second microsecond millennium dayofweek dayofyear isodow isoyear yearweek epoch';
const CONSTANTS = [
  "'x'",
  "'('",
  "'2020-01-01 00:00:00 Nowhere'",
  "'%Y %Z'",
  "'Europe/Oslo'",
  "'g'",
  '0',
  '-1',
  '40',
  '99999999999',
  '1.5',
  'NULL',
];
const RUNS = runs(120);

const columnOf = (type, table) => `${table}.c${TYPES.indexOf(type)}`;
const operand = (table) =>
  fc.oneof(
    { weight: 4, arbitrary: fc.constantFrom(...TYPES).map((type) => columnOf(type, table)) },
    fc.constantFrom(...CONSTANTS),
  );

describe('a query on protected data', function () {
  this.timeout(3_600_000);
  let bench, overloads;

  before(async () => {
    bench = await openWorkbench({ memoryLimit: '1GB' });
    const asText = (row) =>
      `SELECT ${TYPES.map((type) => `CAST('${EXTREMES[type][row % EXTREMES[type].length]}' AS VARCHAR)`).join(', ')}`;
    const rows = Array.from({ length: EXTREMES.VARCHAR.length }, (_, row) => asText(row)).join(' UNION ALL ');
    await bench.table('raw', `FROM (${rows}) t(${TYPES.map((_, index) => `c${index}`).join(', ')})`);
    bench.offer({ raw: KEEP_ALL_ROWS });
    const listed = await bench.bareQuery(
      "SELECT function_name, parameter_types, varargs FROM duckdb_functions() WHERE function_type = 'scalar' ORDER BY ALL",
    );
    overloads = listed.rows.filter(([name]) => SCALARS.has(name) || SPELLED_OUT.has(name));
  });
  after(() => bench.close());

  // Parquet cannot hold all of these types and values, so the table holds text.
  const typed = `WITH t AS (SELECT ${TYPES.map((type, index) => `CAST(c${index} AS ${type}) AS c${index}`).join(', ')} FROM raw)`;

  /** Refusing from the types is fine. Failing once rows arrive is not. */
  async function neverFails(select) {
    const { error } = await bench.outcome(`${typed} ${select}`);
    expect(error?.code, `${select}: ${bench.failures.at(-1)}`).to.be.oneOf([
      undefined,
      'INVALID_ARGUMENT',
      'UNSUPPORTED_SQL',
      'SYNTAX_ERROR',
      'COLUMN_NOT_FOUND',
    ]);
    return error ? 0 : 1;
  }

  const call = (name, args) =>
    SCALARS.get(name)?.operator && args.length === 2 ? `(${args.join(` ${name} `)})` : `"${name}"(${args.join(', ')})`;
  const over = (expression) => `SELECT COUNT(hash(${expression})) FROM t a${/\bb\./.test(expression) ? ', t b' : ''}`;

  it('uses no macro, and no function that the engine lacks', async () => {
    const known = new Set(overloads.map(([name]) => name));
    expect([...SCALARS.keys()].filter((name) => !known.has(name))).to.deep.equal([]);
  });

  it('cannot be made to fail in the ways that TRY does not catch', async () => {
    const [text, instant, interval, time] = ['VARCHAR', 'TIMESTAMPTZ', 'INTERVAL', 'TIME'].map((type) =>
      columnOf(type, 'a'),
    );
    const ran = [
      `date_diff('hour', ${instant}, ${columnOf('TIMESTAMPTZ', 'b')})`,
      `dayofweek(${interval})`,
      `date_part('year', ${time})`,
      `regexp_matches(${text}, '(')`,
      `string_split_regex(${text}, '[' || '')`,
      `${instant} AT TIME ZONE 'Nowhere'`,
      `repeat(${text}, ${columnOf('INTEGER', 'a')})`,
      `lpad(${text}, ${columnOf('INTEGER', 'a')}, 'x')`,
      `'{"a": 1}' ->> ${text}`,
      `(${columnOf('JSON', 'b')})[${text}]`,
      `list_transform([${text}], key -> json_keys('{}', key))`,
      `CAST(${text} AS INT) + CAST(${text} AS INT)`,
    ];
    for (const expression of ran) expect(await neverFails(over(expression)), expression).to.equal(1);
    const refused = [
      `${text} LIKE ${text} ESCAPE '('`,
      `${text} LIKE 'a(' ESCAPE '('`,
      `timezone(${text}, ${instant})`,
      `(${columnOf('JSON', 'a')})['a"..*."a']`,
      `list_reduce(string_split(${text}, ''), (x, y) -> x || y)`,
    ];
    for (const expression of refused) expect(await neverFails(over(expression)), expression).to.equal(0);
  });

  it('cannot be made to fail through any overload of an allowed function', async () => {
    const column = (type, table) => {
      const name =
        type === 'TIMESTAMP WITH TIME ZONE'
          ? 'TIMESTAMPTZ'
          : type === 'DECIMAL'
            ? 'DECIMAL(38,10)'
            : type.endsWith('[]')
              ? type.endsWith('[][]')
                ? 'INTEGER[][]'
                : type === 'VARCHAR[]'
                  ? type
                  : 'INTEGER[]'
              : ['ANY', 'T'].includes(type)
                ? 'VARCHAR'
                : type;
      return TYPES.includes(name) ? columnOf(name, table) : undefined;
    };
    const calls = overloads.flatMap(([name, parameters, more]) => {
      const args = (more ? [...parameters, more, more] : parameters).map((type, index) =>
        column(type, index % 2 ? 'b' : 'a'),
      );
      if (args.includes(undefined)) return [];
      if (name.startsWith('date_')) return PARTS.split(' ').map((part) => call(name, [`'${part}'`, ...args.slice(1)]));
      const withConstants = args.flatMap((arg, index) =>
        parameters[index] === 'VARCHAR' && args.length > 1
          ? CONSTANTS.slice(1, 6).map((constant) => call(name, args.with(index, constant)))
          : [],
      );
      return [call(name, args), ...withConstants];
    });
    const chosen = fc.sample(
      fc.shuffledSubarray(calls, { minLength: Math.min(calls.length, RUNS), maxLength: Math.min(calls.length, RUNS) }),
      { seed: SEED, numRuns: 1 },
    )[0];
    let ran = 0;
    for (const expression of chosen) ran += await neverFails(over(expression));
    expect(ran).to.be.above(chosen.length / 2);
  });

  it('cannot be made to fail through casts, conditionals, comparisons, set operators or subqueries', async () => {
    const shapes = fc
      .tuple(operand('a'), operand('b'), fc.constantFrom(...TYPES))
      .chain(([x, y, type]) =>
        fc.constantFrom(
          ...[
            `CAST(${x} AS ${type})`,
            `${x} = ${y}`,
            `${x} < ${y}`,
            `${x} IN (${y}, ${x})`,
            `${x} BETWEEN ${y} AND ${y}`,
          ].map(over),
          ...[
            `COALESCE(${x}, ${y})`,
            `CASE WHEN ${x} THEN ${y} ELSE ${x} END`,
            `${x} AND ${y}`,
            `NULLIF(${x}, ${y})`,
          ].map(over),
          ...[
            `(${x}, 1) = (${y}, 1)`,
            `${x} + ${y}`,
            `${x} * ${y}`,
            `greatest(${x}, ${y})`,
            `[${x}, ${y}]`,
            `DATEADD(day, ${x}, ${y})`,
          ].map(over),
          `SELECT COUNT(*) FROM t a JOIN t b ON ${x} = ${y}`,
          `SELECT COUNT(*) FROM t a WHERE ${x} IN (SELECT ${y} FROM t b)`,
          `SELECT (SELECT ${y} FROM t b) + ${x} FROM t a`,
          `SELECT COUNT(v) FROM (SELECT ${x} v FROM t a UNION SELECT ${y} FROM t b)`,
          `SELECT COUNT(v) FROM (SELECT lag(${x}, 1, ${y}) OVER () v FROM t a, t b)`,
          `SELECT COUNT(v) FROM (SELECT COUNT(*) OVER (ORDER BY ${x} RANGE BETWEEN 5 PRECEDING AND 5 FOLLOWING) v FROM t a)`,
          `SELECT COUNT(v) FROM (SELECT COUNT(*) OVER (ORDER BY ${x} RANGE INTERVAL 9 DAY PRECEDING) v FROM t a)`,
        ),
      );
    let ran = 0;
    for (const select of fc.sample(shapes, { seed: SEED, numRuns: RUNS })) ran += await neverFails(select);
    expect(ran).to.be.above(RUNS / 5);
  });

  it('cannot be made to fail through a list, a struct, a lambda or JSON', async () => {
    const shapes = (x, y) => [
      ...[
        `list_transform([${x}, NULL], v -> v + ${y})`,
        `list_transform(${x}, (v, i) -> CAST(v AS TINYINT) * i)`,
        `len(list_transform([${x}], v -> list_filter([${y}], w -> v < w)))`,
        `list_filter([${x}], v -> ${y})`,
        `list_filter([${x}], v -> regexp_matches(${y}, v))`,
        `list_transform([${x}], v -> COALESCE(v, ${y}, 'x'::INT))`,
        `list_transform([${x}], v -> date_diff('hour', v, ${y}))`,
        `list_transform([${x}], v -> dayofweek(v))`,
        `list_append([${x}], ${y})`,
        `list_intersect([${x}], [${y}])`,
        `list_has_all([${x}], [${y}])`,
        `list_reverse(${x})`,
        `list_reverse_sort([${x}], ${y})`,
        `array_to_string([${x}], ',')`,
        `(${x})[${y}]`,
        `(${x})[${y}:]`,
        `(${x}).a`,
        `{'a': ${x}} = {'a': ${y}}`,
        `COALESCE({'a': ${x}}, {'a': ${y}})`,
        `to_json([${x}])`,
        `(${x} -> ${y})`,
        `(to_json(${x}) ->> ${y})`,
        `json_keys(to_json(${x}), ${y})`,
        `(${x}):a[0]::int`,
        `array_size(${x})`,
        `ROUND(${x}::numeric, 4)`,
      ].map(over),
      `SELECT COUNT(hash(v)) FROM t a, t b, UNNEST([${x}, ${y}]) WITH ORDINALITY u(v, i)`,
      `SELECT COUNT(hash(v)) FROM t a LEFT JOIN UNNEST(${x}) u(v) ON TRUE`,
      `SELECT COUNT(hash(key, index, value)) FROM t a, FLATTEN(input => ${x})`,
      `SELECT COUNT(hash(v)) FROM (SELECT ${x} AS x, ${y} AS y FROM t a, t b) UNPIVOT (v FOR n IN (x, y))`,
      `SELECT * FROM (SELECT ${x} AS x, ${y} AS y FROM t a, t b) PIVOT (sum(y) FOR x IN (1, 'x', 1.5))`,
    ];
    // Most functions take two values of one type, which two free draws seldom give.
    const alike = fc.constantFrom(...TYPES).map((type) => [columnOf(type, 'a'), columnOf(type, 'b')]);
    const selects = fc
      .oneof(alike, fc.tuple(operand('a'), operand('b')))
      .chain(([x, y]) => fc.constantFrom(...shapes(x, y)));
    let ran = 0;
    for (const select of fc.sample(selects, { seed: SEED, numRuns: RUNS })) ran += await neverFails(select);
    expect(ran).to.be.above(RUNS / 3);
  });

  it('cannot be made to fail through an aggregate of a list', async () => {
    const calls = LIST_AGGREGATES.flatMap((name) =>
      TYPES.map((type) => `list_${name}([${['a', 'b', 'a', 'b'].map((table) => columnOf(type, table))}])`),
    );
    const [chosen] = fc.sample(fc.shuffledSubarray(calls, { minLength: calls.length }), { seed: SEED, numRuns: 1 });
    let ran = 0;
    for (const expression of chosen.slice(0, RUNS)) ran += await neverFails(over(expression));
    expect(ran).to.be.above(Math.min(RUNS, calls.length) / 2);
  });

  it('cannot be made to fail through JSON that is nested very deeply', async () => {
    const run = (bracket) => Array(8).fill(`repeat('${bracket}', 32767)`).join(' || ');
    const deep = `(SELECT CAST(${run('[')} || ${columnOf('INTEGER', 't')} || ${run(']')} AS JSON) AS j FROM t LIMIT 1)`;
    const uses = [
      'j -> 0',
      'j:a',
      'json_valid(j)',
      'json_keys(j)',
      "to_json({'a': j})",
      'j::JSON[]',
      'j::INT',
      'j = j',
    ];
    expect(await neverFails(`SELECT hash(${uses.map((use) => `(${use})`)}, value) FROM ${deep}, FLATTEN(j)`)).to.equal(
      1,
    );
  });

  it('cannot be made to fail through an aggregate', async () => {
    const calls = fc.tuple(
      fc.constantFrom(...[...AGGREGATES.values()].filter(({ over }) => over === 'optional')),
      operand('a'),
      operand('b'),
      fc.constantFrom('', '', ' OVER (ORDER BY a.c1)'),
    );
    let ran = 0;
    for (const [{ name, arity }, x, y, window] of fc.sample(calls, { seed: SEED, numRuns: RUNS })) {
      const args = arity[0] === 2 ? [x, y] : name.startsWith('quantile') ? [x, '0.3'] : [x];
      ran += await neverFails(`SELECT hash(${call(name, args)}${window}) FROM t a, t b`);
    }
    expect(ran).to.be.above(RUNS / 3);
  });
});
