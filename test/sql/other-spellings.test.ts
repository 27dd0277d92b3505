import { expect } from 'chai';
import { addSmallTables } from '../support/small-tables.js';
import { comparable, KEEP_ALL_ROWS, openWorkbench } from '../support/workbench.js';

const DOCS = `SELECT * FROM (VALUES
  (1, '{"who": {"name": "Ann", "a b": 2}, "id": 7, "day": "2024-02-29", "items": [{"sku": "x", "n": 2}, {"sku": "y", "n": 3}]}', [1.5, NULL], {'a': 'p'}),
  (2, '{"who": null, "items": []}', [], {'a': NULL}),
  (3, 'not JSON', NULL, NULL)) t(id, v, prices, s)`;

/** What DuckDB does not read, or reads otherwise, beside a query that it does read and that means the same. */
const SAME = [
  [
    "SELECT {'n': v:id::int, m: v:who.name}, [v:day] FROM docs WHERE id = 1",
    "SELECT {'n': 7, m: 'Ann'}, ['2024-02-29']",
  ],
  [
    "SELECT tier, LISTAGG(city, ' > ') WITHIN GROUP (ORDER BY age DESC, id), STRING_AGG(DISTINCT city, '') WITHIN GROUP (ORDER BY city) FROM people GROUP BY 1",
    "SELECT tier, string_agg(city, ' > ' ORDER BY age DESC, id), string_agg(DISTINCT city, '' ORDER BY city) FROM people GROUP BY 1",
  ],
  [
    'SELECT ARRAY_AGG(id) /* é */ WITHIN GROUP (ORDER BY id DESC) OVER (PARTITION BY city) FROM people',
    'SELECT list(id ORDER BY id DESC) OVER (PARTITION BY city) FROM people',
  ],
  [
    'SELECT id, RATIO_TO_REPORT(income) OVER (PARTITION BY city ORDER BY id) FROM people',
    'SELECT id, income / sum(income) OVER (PARTITION BY city) FROM people',
  ],
  [
    'SELECT city, RATIO_TO_REPORT(count(*)) OVER () FROM people GROUP BY 1',
    'SELECT city, count(*) / sum(count(*)) OVER () FROM people GROUP BY 1',
  ],
  [
    "SELECT * FROM generate_series('2024-01-01', '2024-01-02', '1 day')",
    "VALUES (TIMESTAMP '2024-01-01'), (TIMESTAMP '2024-01-02')",
  ],
  ['SELECT i, tag FROM generate_series(1, 2) AS i, UNNEST([i * 10]) AS tag', 'VALUES (1, 10), (2, 20)'],
  ['SELECT * FROM (SELECT price, id FROM events) PIVOT (sum(id) FOR price IN (2.5, 5))', 'VALUES (2, 4)'],
  [
    `SELECT v:who.name::string, d.v:items[1].n::int + 1, v:who:"a b"::number, v:who['name'], year(v:day::date), CAST(v:id AS int), s:a FROM docs d`,
    "VALUES ('Ann', 4, 2, 'Ann', 2024, 7, 'p'), (NULL, NULL, NULL, NULL, NULL, NULL, NULL), (NULL, NULL, NULL, NULL, NULL, NULL, NULL)",
  ],
  [
    `SELECT PARSE_JSON('{"a": [5]}'):a[0]::int, TRY_PARSE_JSON('{'), GET_PATH(v, 'items[0].sku'), ARRAY_SIZE(v:items), ARRAY_SIZE(v), extract(day FROM v:day::date) FROM docs WHERE v:who.name = 'Ann'`,
    "VALUES (5, NULL, 'x', 2, NULL, 29)",
  ],
  [
    'SELECT id, f.index, f.key, f.value:sku::string, f.value:n::int FROM docs, LATERAL FLATTEN(input => v:items) f',
    "VALUES (1, 0, NULL, 'x', 2), (1, 1, NULL, 'y', 3)",
  ],
  [
    "SELECT id, key, index, value::string FROM docs, TABLE(FLATTEN(INPUT => v, PATH => 'who', OUTER => TRUE))",
    "VALUES (1, 'name', NULL, 'Ann'), (1, 'a b', NULL, '2'), (2, NULL, NULL, NULL), (3, NULL, NULL, NULL)",
  ],
  [
    'SELECT id, f.value::double FROM docs LEFT JOIN LATERAL FLATTEN(prices) f ON TRUE',
    'VALUES (1, 1.5), (1, NULL), (2, NULL), (3, NULL)',
  ],
  ["SELECT value FROM TABLE(FLATTEN(input => SPLIT('a,\"b', ',')))", "VALUES ('a'), ('\"b')"],
  [
    "SELECT ROUND((4962 / 10000)::numeric, 4), ROUND(CAST(0.0449 AS DECIMAL), 2), ROUND(0.04496::numeric, 2), ROUND(1.005::double::numeric, 2), ROUND(2.4996::numeric), ROUND(5e-9::numeric, 4), ROUND(5e-30::numeric, 4), ROUND(149.9999::numeric, -2), ROUND(TRUE::numeric, 1), ROUND(TRY_CAST('x' AS dec), 1), ROUND(1e-22::numeric, 22)",
    'VALUES (0.4962, 0.04, 0.04, 1.01, 2, 0, 0, 100, 1, NULL, 1e-22)',
  ],
];

/** A query, the code of its refusal, and some of its words. */
const REFUSED = [
  ['SELECT * FROM range(100001)', 'LIMIT_EXCEEDED', '100000 values'],
  ['SELECT * FROM people, generate_series(0, -100000, -1)', 'LIMIT_EXCEEDED', '100000 values'],
  ['SELECT * FROM range(1, 5, 0)', 'LIMIT_EXCEEDED', 'larger step'],
  ["SELECT * FROM range(DATE '2000-01-01', DATE '2024-01-01', INTERVAL 1 SECOND)", 'LIMIT_EXCEEDED', 'larger step'],
  ['SELECT range(1001) FROM people', 'LIMIT_EXCEEDED', '1000 values'],
  ['SELECT * FROM range(0.5, 2)', 'INVALID_ARGUMENT', 'whole numbers'],
  ['SELECT * FROM people, range(age)', 'UNSUPPORTED_SQL', 'constant'],
  ['SELECT list_transform([9], n -> range(n))', 'UNSUPPORTED_SQL', 'constant'],
  ['SELECT * FROM range((SELECT count(*) FROM people))', 'UNSUPPORTED_SQL', 'constant'],
  ["SELECT * FROM read_csv('people.csv')", 'UNSUPPORTED_SQL', 'table function read_csv'],
  ['SELECT RATIO_TO_REPORT(age) OVER (ROWS 1 PRECEDING) FROM people', 'UNSUPPORTED_SQL', 'frame'],
  ['PIVOT people ON city USING count(*)', 'UNSUPPORTED_SQL', 'named after values'],
  ['FROM (PIVOT people ON city IN (SELECT city FROM people))', 'UNSUPPORTED_SQL', 'named after values'],
  ['FROM people PIVOT (count(*) FOR city IN (ANY ORDER BY city))', 'UNSUPPORTED_SQL', 'named after values'],
  [`${'PIVOT ('.repeat(30)}FROM people${') ON a, b'.repeat(30)}`, 'LIMIT_EXCEEDED', 'parts'],
  [`FROM people PIVOT (count(*) FOR ${'id IN (1, 2, 3) '.repeat(30)})`, 'LIMIT_EXCEEDED', 'parts'],
  ["FROM people PIVOT (age FOR city IN ('Oslo'))", 'SYNTAX_ERROR', 'needs an aggregate'],
  ["FROM people PIVOT (sum(age) + id FOR city IN ('Oslo') GROUP BY tier)", 'SYNTAX_ERROR', 'neither grouped'],
  ['UNPIVOT people ON age, city', 'INVALID_ARGUMENT', 'VARCHAR'],
  ['SELECT id FROM people WHERE unnest([id]) = 1', 'SYNTAX_ERROR', 'in FROM'],
  ['SELECT unnest([id]) AS x, count(*) FROM people GROUP BY x', 'SYNTAX_ERROR', 'in FROM'],
  ['SELECT sum(unnest([id])) FROM people', 'SYNTAX_ERROR', 'in FROM'],
  ['SELECT unnest(unnest([[id]])) FROM people', 'SYNTAX_ERROR', 'in FROM'],
  ['FROM people, unnest(city)', 'INVALID_ARGUMENT', 'needs a list'],
  ['FROM people LEFT JOIN unnest([id]) u(x) ON x > 1', 'UNSUPPORTED_SQL', 'ON TRUE'],
  ['FROM docs, FLATTEN(input => v, recursive => TRUE)', 'UNSUPPORTED_SQL', 'RECURSIVE'],
  ['SELECT list_transform([id], x -> sum(x)) FROM people', 'SYNTAX_ERROR', 'parameter'],
  ['SELECT list_transform([id], x -> (SELECT 1)) FROM people', 'UNSUPPORTED_SQL', 'subquery'],
  ['SELECT list_transform(city, x -> x) FROM people', 'INVALID_ARGUMENT', 'needs a list'],
  ['SELECT list_reduce([city], (a, b) -> a || a) FROM people', 'UNSUPPORTED_SQL', 'list_reduce'],
  ["SELECT list_aggregate([id], 'histogram') FROM people", 'UNSUPPORTED_SQL', 'Name one of'],
  ['SELECT list_aggr([id], city) FROM people', 'UNSUPPORTED_SQL', 'constant'],
  ["SELECT {'a': 1, 'A': 2}", 'SYNTAX_ERROR', 'name of its own'],
  ['SELECT city.name FROM people', 'COLUMN_NOT_FOUND', 'no field "name"'],
  ['SELECT s.b FROM docs', 'COLUMN_NOT_FOUND', 'no field "b"'],
  ['SELECT city.tiers FROM people city', 'COLUMN_NOT_FOUND', 'Did you mean tier'],
  ["SELECT v ->> '$..a' FROM docs", 'UNSUPPORTED_SQL', 'every depth'],
  ["SELECT v ->> ('$.' || '.a') FROM docs", 'UNSUPPORTED_SQL', 'one string'],
  ["SELECT v ->> '$.a[' FROM docs", 'INVALID_ARGUMENT', 'constants'],
  ['SELECT upper(v:items[id]) FROM docs', 'UNSUPPORTED_SQL', 'computed step'],
  ['SELECT v:id::int FROM docs', 'SYNTAX_ERROR', 'could be a path'],
];

for (const [terms, policies] of [
  ['with no policy', {}],
  ['on protected data', KEEP_ALL_ROWS],
]) {
  describe(`SQL beyond DuckDB’s own, ${terms}`, () => {
    let bench;
    before(async () => {
      bench = await openWorkbench();
      await bench.table('docs', DOCS);
      bench.offer(Object.fromEntries([...(await addSmallTables(bench)), 'docs'].map((name) => [name, policies])));
    });
    after(() => bench.close());

    // The policy guards a query only if that reads its dataset.
    const guarded = (sql) => `SELECT q.* FROM (${sql}) q, (SELECT count(*) FROM mine)`;

    for (const [sql, same] of SAME) {
      it(sql, async () => {
        const { rows, notices, error } = await bench.outcome(guarded(sql));
        expect(error, `${error?.message} ${bench.failures.pop()}`).to.equal(undefined);
        expect(comparable(rows)).to.deep.equal(comparable((await bench.bareQuery(same)).rows));
        expect(notices).to.deep.equal([]);
      });
    }

    for (const [sql, code, words] of REFUSED) {
      it(`refuses ${sql.slice(0, 100)}`, async () => {
        const { error } = await bench.outcome(sql);
        expect(error?.code, error?.message).to.equal(code);
        expect(`${error.message} ${error.hint}`).to.include(words);
      });
    }

    it('warns of a bare NUMERIC, which keeps three decimals', async () => {
      const bare = ['0.4962::numeric', 'CAST((0.4962) AS DECIMAL)', "NUMERIC '0.4962'", 'ROUND(0.4962::dec + 0, 4)'];
      for (const expression of [...bare, '([0.4962]::numeric[])[1]']) {
        const { rows, notices } = await bench.query(guarded(`SELECT 'é', ${expression}`));
        expect(rows).to.deep.equal([['é', 0.496]]);
        expect(notices, expression).to.have.length(1);
        expect(notices[0]).to.match(/^Warning: .*three decimals.*DECIMAL\(38, 10\)/);
      }
      const stated = await bench.query(guarded('SELECT ROUND(0.4962::decimal(18, 3), 4) AS numeric'));
      expect(stated).to.deep.include({ rows: [[0.496]], notices: [] });
    });

    it('places a refusal in the text as it was written', async () => {
      const start = "SELECT 'é', v:who.name, LISTAGG(v:a) WITHIN GROUP (ORDER BY id), ";
      for (const rest of ['nowhere FROM docs', 'nowhere:a AS b FROM docs', ', FROM docs']) {
        const error = await bench.query(start + rest).catch((refusal) => refusal);
        expect(error.offset, rest).to.equal(start.length);
      }
    });
  });
}
