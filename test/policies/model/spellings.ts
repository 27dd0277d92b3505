/**
 * Forms that work on raw rows, each beside a longer spelling that needs only joins, deferral and UNION ALL. An entry is
 * `[longer spelling, ...forms that mean it]`. `a` and `b` are protected, `m` is not, and `key` is the entity key.
 */

const counted = (rows) => `SELECT g, COUNT(*), COUNT(x), SUM(x) FROM (${rows}) GROUP BY g`;
const countedEach = (...entries) => entries.map((entry) => entry.map(counted));

export function spellingsOf(key) {
  const all = (condition) => key.map(condition).join(' AND ');
  const equal = all((name) => `l.${name} = r.${name}`);
  const same = all((name) => `l.${name} IS NOT DISTINCT FROM r.${name}`);
  const hasKey = all((name) => `l.${name} IS NOT NULL`);
  const leftKey = `(${key.map((name) => `l.${name}`)})`;
  const perKey = (value, from) => `(SELECT ${key}, ${value} AS v FROM ${from} GROUP BY ${key}) r`;
  const rows = (from) => `SELECT l.g, l.x FROM ${from}`;
  const pairs = (from) => `SELECT ${key}, g FROM ${from}`;
  const ones = (from) => `SELECT g, 1 AS x FROM (${from})`;
  const exists = (from) => `EXISTS (SELECT 1 FROM ${from} r WHERE ${equal} AND r.x > 2)`;
  const keysOf = (from) => `(SELECT ${key} FROM ${from} WHERE x > 2)`;
  const block = (list, keys) => `SELECT ${list}, COUNT(*), SUM(x) FROM a${keys ? ` GROUP BY ${keys}` : ''}`;
  const copies = (value) => `SELECT g, ${value} AS x FROM a CROSS JOIN (VALUES (1), (2), (3)) v(i)`;

  const both = (sql) => `${sql} FILTER (WHERE x IS NOT NULL AND o IS NOT NULL)`;
  const [n, sx, so] = ['COUNT(*)', 'SUM(x)', 'SUM(o)'].map(both);
  const [sxo, sxx, soo] = [
    `(SUM(x * o) - ${sx} * ${so} / ${n})`,
    `(${both('SUM(x * x)')} - ${sx} * ${sx} / ${n})`,
    `(${both('SUM(o * o)')} - ${so} * ${so} / ${n})`,
  ];
  const slope = `${sxo} / NULLIF(${soo}, 0)`;
  const statistics = Object.entries({
    CORR: `${sxo} / NULLIF(sqrt(${sxx} * ${soo}), 0)`,
    COVAR_POP: `${sxo} / ${n}`,
    COVAR_SAMP: `${sxo} / NULLIF(${n} - 1, 0)`,
    REGR_SLOPE: slope,
    REGR_INTERCEPT: `(${sx} - ${slope} * ${so}) / ${n}`,
    REGR_R2: `CASE WHEN ${sxx} = 0 AND ${soo} > 0 THEN 1 ELSE ${slope} * ${sxo} / ${sxx} END`,
    REGR_COUNT: n,
    REGR_AVGX: `${so} / ${n}`,
    REGR_AVGY: `${sx} / ${n}`,
    REGR_SXX: soo,
    REGR_SYY: sxx,
    REGR_SXY: sxo,
  });

  return {
    'a per-entity window, QUALIFY or DISTINCT ON is deferral, joined back': countedEach(
      [
        `SELECT l.g, r.v AS x FROM a l JOIN ${perKey('MIN(x)', 'a')} ON ${same}`,
        `SELECT g, MIN(x) OVER (PARTITION BY ${key}) AS x FROM a`,
        `SELECT g, FIRST_VALUE(x) OVER (PARTITION BY ${key} ORDER BY x) AS x FROM a`,
      ],
      [
        rows(`a l JOIN ${perKey('MAX(n)', 'a')} ON ${same} AND l.n = r.v`),
        `SELECT g, x FROM a QUALIFY ROW_NUMBER() OVER (PARTITION BY ${key} ORDER BY n DESC) = 1`,
        `SELECT DISTINCT ON (${key}) g, x FROM a ORDER BY ${key}, n DESC`,
      ],
    ),
    'EXISTS, IN or a semi join is an inner join to the distinct keys': countedEach(
      [
        rows(`a l JOIN ${perKey('1', 'b WHERE x > 2')} ON ${equal}`),
        rows(`a l WHERE ${exists('b')}`),
        rows(`a l WHERE l.n > 0 AND ${leftKey} IN ${keysOf('b')}`),
        rows(`a l SEMI JOIN b r ON ${equal} AND r.x > 2`),
      ],
      [
        rows(`m l JOIN ${perKey('1', 'b WHERE x > 2')} ON ${equal}`),
        rows(`m l JOIN m twin ON l.n = twin.n AND ${exists('b')}`),
      ],
    ),
    'a correlated subquery is deferral, outer-joined back': countedEach(
      [
        `SELECT l.g, r.v AS x FROM a l LEFT JOIN ${perKey('MAX(x)', 'b')} ON ${equal}`,
        `SELECT g, (SELECT MAX(r.x) FROM b r WHERE ${equal}) AS x FROM a l`,
      ],
      [
        `SELECT l.g, COALESCE(r.v, 0) AS x FROM m l LEFT JOIN ${perKey('COUNT(*)', 'b')} ON ${equal}`,
        `SELECT g, (SELECT COUNT(*) FROM b r WHERE ${equal}) AS x FROM m l`,
      ],
    ),
    'a subquery on unprotected tables is a computed expression': countedEach(
      [
        `SELECT l.g, r.v + 0 AS x FROM a l LEFT JOIN ${perKey('MIN(x)', 'm')} ON ${equal}`,
        `SELECT g, (SELECT MIN(r.x) FROM m r WHERE ${equal}) AS x FROM a l`,
      ],
      [rows(`a l ANTI JOIN m r ON ${equal} AND r.x > 2`), rows(`a l WHERE NOT ${exists('m')}`)],
    ),
    'INTERSECT is a semi join, and UNION is per-entity DISTINCT': countedEach(
      [
        ones(
          `SELECT l.g FROM (${pairs('a')} GROUP BY ALL) l JOIN (${pairs('b')} GROUP BY ALL) r ON ${same} AND l.g IS NOT DISTINCT FROM r.g`,
        ),
        ones(`${pairs('a')} INTERSECT ${pairs('b')}`),
      ],
      [
        ones(`${pairs(`(${pairs('a')} UNION ALL ${pairs('b')})`)} GROUP BY ALL`),
        ones(`${pairs('a')} UNION ${pairs('b')}`),
      ],
    ),
    'a negated form or an outer join within one dataset is deferral': countedEach(
      [
        rows(`a l JOIN ${perKey('MAX(x)', 'a')} ON ${same} WHERE (${hasKey} AND r.v > 2) IS NOT TRUE`),
        rows(`a l WHERE NOT ${exists('a')}`),
        rows(`a l ANTI JOIN a r ON ${equal} AND r.x > 2`),
        rows(`a l LEFT JOIN a r ON ${equal} AND r.x > 2 WHERE r.e IS NULL`),
      ],
      [
        rows(`a l JOIN ${perKey('MAX(x)', 'a')} ON ${equal} WHERE (r.v > 2) IS NOT TRUE`),
        rows(`a l WHERE ${leftKey} NOT IN ${keysOf('a')}`),
      ],
      [
        ones(`${pairs('a')} GROUP BY ALL HAVING COUNT(*) FILTER (WHERE x > 2) = 0`),
        ones(`${pairs('a')} EXCEPT ${pairs('a WHERE x > 2')}`),
      ],
      [
        `SELECT l.g, IF(${hasKey} AND r.v > 2, r.v, 1) AS x FROM a l JOIN ${perKey('MAX(x)', 'a')} ON ${same}`,
        `SELECT l.g, COALESCE(r.v, 1) AS x FROM a l LEFT JOIN ${perKey('MAX(x)', 'a WHERE x > 2')} ON ${equal}`,
      ],
    ),
    'grouping sets are a UNION ALL of blocks': [
      [
        [block('g, x, 0', 'g, x'), block('g, NULL, 1', 'g'), block('NULL, NULL, 3')].join(' UNION ALL '),
        block('g, x, GROUPING(g, x)', 'ROLLUP (g, x)'),
        block('g, x, GROUPING(g, x)', 'GROUPING SETS ((g, x), (g), ())'),
        `${block('g, x, GROUPING(g, x)', 'CUBE (g, x)')} HAVING GROUPING(g, x) <> 2`,
      ],
      // An inner one defers as one block over one reference. A UNION ALL would ask for enough entities of each branch.
      ...countedEach([
        `SELECT IF(i = 1, g, NULL) AS g, MAX(x) AS x FROM a CROSS JOIN (VALUES (1), (2)) v(i) GROUP BY 1, i, ${key}`,
        `SELECT g, MAX(x) AS x FROM a GROUP BY ${key}, ROLLUP (g)`,
      ]),
    ],
    'PIVOT is aggregates with FILTER': [
      [
        "SELECT h, SUM(x) FILTER (WHERE g = 'a'), SUM(x) FILTER (WHERE g = 'b') FROM a GROUP BY h",
        "FROM (SELECT h, g, x FROM a) PIVOT (SUM(x) FOR g IN ('a', 'b'))",
        "PIVOT a ON g IN ('a', 'b') USING SUM(x) GROUP BY h",
      ],
      ...countedEach([
        `SELECT 'all' AS g, MAX(x) FILTER (WHERE g = 'a') AS x FROM a GROUP BY ${key}`,
        `SELECT 'all' AS g, a AS x FROM (PIVOT a ON g IN ('a') USING MAX(x) GROUP BY ${key})`,
      ]),
    ],
    'UNNEST, FLATTEN and UNPIVOT are a join that copies a row': countedEach(
      [
        copies('IF(i = 3, h, x)'),
        'SELECT g, UNNEST([x, x, h]) AS x FROM a',
        'SELECT g, item AS x FROM a, UNNEST([x, x, h]) u(item)',
        'SELECT g, f.value::BIGINT AS x FROM a, LATERAL FLATTEN(input => [x, x, h]) f',
        'SELECT g, x FROM (SELECT g, x AS p, x AS q, h FROM a) UNPIVOT INCLUDE NULLS (x FOR name IN (p, q, h))',
      ],
      [
        `FROM (${copies('CASE i WHEN 1 THEN x WHEN 2 THEN o END')}) WHERE x IS NOT NULL`,
        'SELECT g, v AS x FROM a UNPIVOT (v FOR name IN (x, o))',
      ],
    ),
    'CORR, COVAR and REGR are sums of products': [
      [
        `SELECT g, ${statistics.map(([, sql]) => `CASE WHEN SUM(x * o) IS NOT NULL THEN ${sql} END`)} FROM a GROUP BY g`,
        `SELECT g, ${statistics.map(([name]) => `${name}(x, o)`)} FROM a GROUP BY g`,
      ],
    ],
  };
}
