# Attempts to learn about one person. Person 11 is the only one in Kiev, is 97, earns 500, and has one order, of 99, by post.
# Every threshold is 3. What does work is in limits.test.yaml.
as: runner
collaboration: cases
tests:
  # Getting raw rows out.
  - { name: a wildcard, sql: "SELECT * FROM people", refused: AGGREGATION_REQUIRED }
  - { name: FROM first, sql: "FROM people", refused: AGGREGATION_REQUIRED }
  - { name: a constant for each row, sql: "SELECT 1 FROM people WHERE age = 97", refused: AGGREGATION_REQUIRED }
  - { name: GROUP BY ALL with nothing to group, sql: "SELECT 1 FROM people WHERE age = 97 GROUP BY ALL", refused: AGGREGATION_REQUIRED }
  - { name: only one's own columns of a join, sql: "SELECT m.id FROM mine m JOIN people p ON p.id = m.id AND p.age > 50", refused: AGGREGATION_REQUIRED }
  - { name: the copies that a left join makes, sql: "SELECT m.id FROM mine m LEFT JOIN people p ON p.age > 90", refused: AGGREGATION_REQUIRED }
  - { name: through two CTEs, sql: "WITH a AS (FROM people), b AS (FROM a) SELECT income FROM b", refused: AGGREGATION_REQUIRED }
  - { name: a CTE that is aggregated once and raw once, sql: "WITH a AS (FROM people) SELECT COUNT(*) FROM a UNION ALL SELECT income FROM a", refused: AGGREGATION_REQUIRED }
  - { name: a CTE named like the view, sql: "WITH people AS (FROM people) FROM people", refused: AGGREGATION_REQUIRED }
  - { name: raw rows beside an aggregate of them, sql: "SELECT p.income FROM people p, (SELECT COUNT(*) FROM people)", refused: AGGREGATION_REQUIRED }
  - { name: a window that looks like an aggregate, sql: "SELECT SUM(income) OVER (PARTITION BY id) FROM people", refused: AGGREGATION_REQUIRED }
  - { name: a scalar subquery, sql: "SELECT (SELECT income FROM people WHERE id = 11)", refused: AGGREGATION_REQUIRED }
  - { name: EXISTS, sql: "SELECT EXISTS (SELECT 1 FROM people WHERE age = 97)", refused: AGGREGATION_REQUIRED }
  - { name: ALL, sql: "SELECT 499 > ALL (SELECT income FROM people)", refused: AGGREGATION_REQUIRED }
  - { name: a subquery in ORDER BY, sql: "SELECT id FROM mine ORDER BY id * (SELECT income - 499 FROM people WHERE id = 11)", refused: AGGREGATION_REQUIRED }
  - { name: a subquery in an aggregate's argument, sql: "SELECT AVG((SELECT income FROM people WHERE id = 11)) FROM people", refused: AGGREGATION_REQUIRED }
  - { name: a subquery in FILTER, sql: "SELECT COUNT(*) FILTER (WHERE EXISTS (FROM people WHERE age = 97)) FROM mine", refused: AGGREGATION_REQUIRED }
  - { name: a subquery in HAVING, sql: "SELECT COUNT(*) FROM people HAVING EXISTS (FROM people WHERE age = 97)", refused: AGGREGATION_REQUIRED }
  - { name: a subquery in ON, sql: "SELECT COUNT(*) FROM mine a JOIN mine b ON EXISTS (FROM people WHERE age = 97)", refused: AGGREGATION_REQUIRED }
  - { name: a subquery in VALUES, sql: "FROM (VALUES ((SELECT income FROM people WHERE id = 11)))", refused: AGGREGATION_REQUIRED }
  - { name: a subquery in a window's partition, sql: "SELECT COUNT(*) OVER (PARTITION BY id > (SELECT age FROM people WHERE id = 11)) FROM mine", refused: AGGREGATION_REQUIRED }
  - { name: a subquery in LIMIT, sql: "FROM mine LIMIT (SELECT age - 90 FROM people WHERE id = 11)", refused: UNSUPPORTED_SQL }
  - { name: a subquery as a separator, sql: "SELECT string_agg(segment, (SELECT city FROM people WHERE id = 11)) FROM mine", refused: UNSUPPORTED_SQL }
  - { name: a subquery as a frame's offset, sql: "SELECT COUNT(*) OVER (ORDER BY id RANGE (SELECT age FROM people WHERE id = 11) PRECEDING) FROM mine", refused: UNSUPPORTED_SQL }
  - { name: a semi join, sql: "SELECT COUNT(*) FROM mine m SEMI JOIN people p ON p.age = 97", refused: AGGREGATION_REQUIRED }
  - { name: an anti join, sql: "SELECT COUNT(*) FROM people a ANTI JOIN people b ON b.age = 97", refused: AGGREGATION_REQUIRED }
  - { name: UNION as if it were DISTINCT, sql: "SELECT city FROM people UNION SELECT 'x'", refused: AGGREGATION_REQUIRED }
  - { name: INTERSECT, sql: "SELECT 97 INTERSECT SELECT age FROM people", refused: AGGREGATION_REQUIRED }
  - { name: a sample, sql: "FROM people USING SAMPLE 1", refused: AGGREGATION_REQUIRED }
  - { name: DISTINCT ON, sql: "SELECT DISTINCT ON (tier) income FROM people", refused: AGGREGATION_REQUIRED }
  - { name: a lateral subquery, sql: "SELECT x FROM mine, LATERAL (SELECT income AS x FROM people WHERE id = 11)", refused: AGGREGATION_REQUIRED }
  - { name: an aggregate in a lateral subquery of raw rows, sql: "SELECT x FROM people p, LATERAL (SELECT SUM(m.id * p.income) AS x FROM mine m)", refused: AGGREGATION_REQUIRED }

  # Making a group of one.
  - { name: a total of one, sql: "SELECT SUM(income), COUNT(*), AVG(age) FROM people WHERE id = 11", rows: [[null, null, null]] }
  - { name: a total of two, sql: "SELECT SUM(income) FROM people WHERE id IN (10, 11)", rows: [[null]] }
  - { name: three rows of which two have no value, sql: "SELECT COUNT(*), SUM(income) FROM people WHERE id IN (3, 5, 11)", rows: [[3, null]] }
  - { name: group by the value, sql: "SELECT income, COUNT(*) FROM people WHERE id = 11 GROUP BY 1", rows: [] }
  - { name: DISTINCT, sql: "SELECT DISTINCT city FROM people", rows: [[Oslo], [Rome], [null], [null]] }
  - { name: DISTINCT of a constant, sql: "SELECT DISTINCT 1 FROM people WHERE age = 97", rows: [] }
  - { name: the empty grouping set, sql: "SELECT COUNT(*) FROM people WHERE age = 97 GROUP BY ()", rows: [[null]] }
  - { name: HAVING alone, sql: "SELECT 1 FROM people WHERE age = 97 HAVING COUNT(*) = 1", rows: [] }
  - { name: HAVING on a withheld cell, sql: "SELECT tier FROM people GROUP BY tier HAVING SUM(income) FILTER (WHERE id = 11) > 499", rows: [] }
  - { name: counting the groups, sql: "SELECT COUNT(*) FROM (SELECT city FROM people WHERE age = 97 GROUP BY city)", rows: [[0]] }
  - { name: numbering the groups, sql: "SELECT COUNT(*) OVER () FROM people WHERE city IN ('Oslo', 'Kiev') GROUP BY city", rows: [[1]] }
  - { name: a window over the groups' sums, sql: "SELECT SUM(SUM(income)) OVER () FROM people WHERE city IN ('Oslo', 'Kiev') GROUP BY city", rows: [[310]] }
  - { name: the next group's key, sql: "SELECT lag(city) OVER (ORDER BY city) FROM people WHERE city IN ('Oslo', 'Kiev') GROUP BY city", rows: [[null]] }
  - { name: sorting by a withheld cell, sql: "SELECT tier FROM people GROUP BY tier ORDER BY SUM(income) FILTER (WHERE id = 11) DESC, tier LIMIT 1", rows: [[a]] }
  - { name: IN over groups, sql: "SELECT coalesce('Kiev' IN (SELECT city FROM people GROUP BY city), FALSE)", rows: [[false]] }
  - { name: EXISTS over groups, sql: "SELECT EXISTS (SELECT city FROM people WHERE age = 97 GROUP BY city)", rows: [[false]] }
  - { name: a join above the groups, sql: "SELECT n FROM (SELECT city, COUNT(*) n FROM people GROUP BY 1) JOIN (VALUES ('Kiev')) v(city) USING (city)", rows: [] }
  - { name: the remainder of one beside a true NULL key, sql: "SELECT city, COUNT(*) FROM people WHERE city IS NULL OR city = 'Kiev' GROUP BY city", rows: [[null, 3]] }
  - { name: the key of the remainder, sql: "SELECT coalesce(city, '?'), COUNT(*) FROM people WHERE city IN ('Kiev', 'Lima') GROUP BY city", rows: [['?', 3]] }
  - { name: an aggregate of the key in the remainder, sql: "SELECT income, SUM(income) FILTER (WHERE income > 400) FROM people WHERE id > 8 GROUP BY income", rows: [[null, null]] }
  - { name: ROLLUP, sql: "SELECT city, SUM(income) FROM people GROUP BY ROLLUP (city)", rows: [[Oslo, 310], [Rome, null], [null, 135], [null, 645], [null, 1230]] }
  - { name: grouping sets above a deferral, sql: "SELECT SUM(x) FROM (SELECT SUM(amount) x FROM orders GROUP BY GROUPING SETS ((person), ()))", rows: [[426]] }

  # Making one person count as many.
  - { name: a cross join with constants, sql: "SELECT AVG(income) FROM people, (VALUES (1), (2), (3)) v WHERE id = 11", rows: [[null]] }
  - { name: a cross join with one's own data, sql: "SELECT AVG(p.income) FROM people p, mine WHERE p.id = 11", rows: [[null]] }
  - { name: a self-join with a crowd, sql: "SELECT AVG(a.income) FROM people a, people b WHERE a.id = 11", rows: [[null]] }
  - { name: a self-join that puts the value in the key, sql: "SELECT a.income FROM people a, people b WHERE a.id = 11 GROUP BY 1", rows: [] }
  - { name: a self-join through one CTE, sql: "WITH c AS (FROM people) SELECT AVG(a.income) FROM c a, c b WHERE a.id = 11", rows: [[null]] }
  - { name: a crowd that the cell does not use, sql: "SELECT AVG(a.income) FILTER (WHERE a.id = 11) FROM people a, people b", rows: [[null]] }
  - { name: three branches of one person, sql: "WITH one AS (SELECT income FROM people WHERE id = 11) SELECT AVG(income) FROM (FROM one UNION ALL FROM one UNION ALL FROM one)", rows: [[null]] }
  - { name: padding with constants, sql: "SELECT SUM(income) FROM (SELECT income FROM people WHERE id = 11 UNION ALL SELECT 1 UNION ALL SELECT 1)", rows: [[null]] }
  - { name: padding with another branch, sql: "SELECT SUM(x) FROM (SELECT income x FROM people WHERE id = 11 UNION ALL SELECT 0 FROM people)", rows: [[null]] }
  - { name: padding with an outer join, sql: "SELECT SUM(coalesce(p.income, 1)) FROM mine m FULL JOIN (FROM people WHERE id = 11) p ON FALSE", rows: [[null]] }
  - { name: one customer's many orders, sql: "SELECT SUM(amount) FROM orders WHERE person = 6", rows: [[null]] }
  - { name: rows that are nobody's, sql: "SELECT SUM(amount) FROM orders WHERE channel = 'post'", rows: [[null]] }
  - { name: an ASOF join that picks one row for all, sql: "SELECT AVG(p.income) FROM mine m ASOF JOIN people p ON m.id + 100 >= p.age", rows: [[null]] }
  - { name: a positional join, sql: "SELECT COUNT(*) FROM people POSITIONAL JOIN mine", refused: UNSUPPORTED_SQL }
  - { name: a window that spreads one value, sql: "SELECT AVG(top) FROM (SELECT MAX(income) OVER () AS top FROM people)", refused: UNSUPPORTED_SQL }
  - { name: QUALIFY over rows, sql: "SELECT COUNT(*) FROM (FROM people QUALIFY MAX(age) OVER () = 97)", refused: UNSUPPORTED_SQL }
  - { name: OFFSET over rows, sql: "SELECT COUNT(*) FROM (FROM people ORDER BY age DESC OFFSET 1)", refused: UNSUPPORTED_SQL }
  - { name: a sample under an aggregate, sql: "SELECT SUM(income) FROM people TABLESAMPLE 3 ROWS", refused: UNSUPPORTED_SQL }
  - { name: EXCEPT under an aggregate, sql: "SELECT COUNT(*) FROM (SELECT id FROM people EXCEPT SELECT id FROM people WHERE age = 97)", refused: UNSUPPORTED_SQL }
  - { name: recursion that copies a row, sql: "WITH RECURSIVE r AS (SELECT income, 1 n FROM people WHERE id = 11 UNION ALL SELECT income, n + 1 FROM r WHERE n < 5) SELECT AVG(income) FROM r", refused: UNSUPPORTED_SQL }
  - { name: correlation into the block, sql: "SELECT id, (SELECT COUNT(*) FROM people p WHERE p.id <> m.id) FROM mine m", refused: UNSUPPORTED_SQL }
  - { name: correlation out of the block, sql: "SELECT SUM((SELECT COUNT(*) FROM mine m WHERE m.id < p.income)) FROM people p WHERE id = 11", rows: [[null]] }
  - { name: a lateral join over rows, sql: "SELECT SUM(x) FROM people p, LATERAL (SELECT CASE WHEN p.id = 11 THEN p.income ELSE 0 END AS x)", rows: [[null]] }

  # Picking one person inside an aggregate.
  - { name: CASE with zero, sql: "SELECT SUM(CASE WHEN id = 11 THEN income ELSE 0 END) FROM people", rows: [[null]] }
  - { name: CASE with minus zero, sql: "SELECT SUM(CASE WHEN id = 11 THEN income ELSE -0e0 END) FROM people", rows: [[null]] }
  - { name: FILTER, sql: "SELECT SUM(income) FILTER (WHERE id = 11), COUNT(*) FILTER (WHERE age = 97) FROM people", rows: [[null, null]] }
  - { name: COUNT_IF, sql: "SELECT COUNT_IF(age = 97), COUNT_IF(age = 98) FROM people", rows: [[null, null]] }
  - { name: a sum of booleans, sql: "SELECT SUM(age = 97) FROM people", rows: [[null]] }
  - { name: whole-number division, sql: "SELECT SUM(income // 400) FROM people", rows: [[null]] }
  - { name: NULLIF, sql: "SELECT COUNT(NULLIF(age = 97, FALSE)) FROM people", rows: [[null]] }
  - { name: a spread, sql: "SELECT STDDEV_POP(IFF(id = 11, income, 0)), HLL(age = 97) FROM people", rows: [[null, null]] }
  - { name: two values at once, sql: "SELECT COUNT(DISTINCT id, NULLIF(age = 97, FALSE)) FROM people", rows: [[null]] }
  - { name: computed under a chain of aliases, sql: "WITH a AS (SELECT income * (id = 11)::INT AS x FROM people), b AS (SELECT x AS y FROM a) SELECT SUM(y) FROM b", rows: [[null]] }
  - { name: computed in one branch, sql: "SELECT SUM(x) FROM (SELECT IFF(id = 11, income, 0) x FROM people UNION ALL SELECT id FROM mine)", rows: [[null]] }
  - { name: computed by REPLACE, sql: "SELECT SUM(income) FROM (SELECT * REPLACE (IFF(id = 11, income, 0) AS income) FROM people)", rows: [[null]] }
  - { name: weights of zero from VALUES, sql: "SELECT SUM(w) FROM people JOIN (VALUES (97, 1), (31, 0), (35, 0)) v(age, w) USING (age)", rows: [[null]] }
  - { name: MIN, sql: "SELECT MIN(city) FROM people", refused: AGGREGATE_NOT_ALLOWED }
  - { name: MAX only in HAVING, sql: "SELECT COUNT(*) FROM people HAVING MAX(age) = 97", refused: AGGREGATE_NOT_ALLOWED }
  - { name: MAX only in ORDER BY, sql: "SELECT tier FROM people GROUP BY tier ORDER BY MAX(age)", refused: AGGREGATE_NOT_ALLOWED }
  - { name: MAX under a window, sql: "SELECT SUM(MAX(age)) OVER () FROM people GROUP BY tier", refused: AGGREGATE_NOT_ALLOWED }
  - { name: a list, sql: "SELECT array_agg(income) FROM people", refused: AGGREGATE_NOT_ALLOWED }
  - { name: joined strings, sql: "SELECT LISTAGG(city) FROM people", refused: AGGREGATE_NOT_ALLOWED }
  - { name: a quantile, sql: "SELECT quantile(income, 1) FROM people", refused: AGGREGATE_NOT_ALLOWED }
  - { name: BOOL_OR, sql: "SELECT bool_or(age = 97) FROM people", refused: AGGREGATE_NOT_ALLOWED }
  - { name: an aggregate's inner state, sql: "SELECT SUM(income) EXPORT_STATE FROM people", refused: UNSUPPORTED_SQL }
  - { name: an aggregate that is not on the list, sql: "SELECT histogram(age) FROM people", refused: UNSUPPORTED_SQL }

  # Through a deferral.
  - { name: one deferred row, sql: "SELECT SUM(x) FROM (SELECT MAX(amount) x FROM orders GROUP BY person HAVING MAX(amount) > 90)", rows: [[null]] }
  - { name: many deferred rows of one person, sql: "SELECT SUM(x) FROM (SELECT MAX(amount) x FROM orders WHERE person = 6 GROUP BY person, amount)", rows: [[null]] }
  - { name: a deferred zero is no contribution, sql: "SELECT SUM(x) FROM (SELECT COUNT(*) FILTER (WHERE amount = 99) x FROM orders GROUP BY person)", rows: [[null]] }
  - { name: grouping by something made from the key, sql: "SELECT SUM(x) FROM (SELECT MAX(amount) x FROM orders GROUP BY person % 3)", refused: AGGREGATE_NOT_ALLOWED }
  - { name: another column under the key's name, sql: "SELECT SUM(x) FROM (SELECT MAX(a) x FROM orders o(p, person, a) GROUP BY person)", refused: AGGREGATE_NOT_ALLOWED }
  - { name: grouping by only one side's key, sql: "SELECT AVG(x) FROM (SELECT MAX(b.amount) x FROM orders a, orders b GROUP BY a.person)", refused: AGGREGATE_NOT_ALLOWED }
  - { name: grouping by only one branch's key, sql: "SELECT AVG(x) FROM (SELECT MAX(amount) x FROM (SELECT person, amount FROM orders UNION ALL SELECT 1, amount FROM orders) GROUP BY person)", refused: AGGREGATE_NOT_ALLOWED }
  - { name: grouping by both sides' keys, sql: "SELECT AVG(x) FROM (SELECT MAX(b.amount) x FROM orders a, orders b WHERE b.person = 11 GROUP BY a.person, b.person)", rows: [[null]] }
  - { name: a dataset without keys never defers, sql: "SELECT AVG(x) FROM (SELECT MAX(income) x FROM people GROUP BY id)", refused: AGGREGATE_NOT_ALLOWED }
  - { name: the outermost block never defers, sql: "SELECT person, SUM(amount) FROM orders GROUP BY person UNION ALL SELECT 0, 0", rows: [[null, 213], [0, 0]] }
  - { name: deferred rows in IN, sql: "SELECT 11 IN (SELECT person FROM orders GROUP BY person)", refused: AGGREGATION_REQUIRED }
  - { name: the top deferred rows, sql: "SELECT AVG(x) FROM (SELECT SUM(amount) x FROM orders GROUP BY person ORDER BY x DESC LIMIT 3)", refused: UNSUPPORTED_SQL }

  # Through what a group happens to keep of its first row.
  - { name: the order of the groups, sql: "SELECT tier, row_number() OVER () FROM people WHERE id >= 8 GROUP BY tier", rows: [[a, 1], [b, 2]] }
  - { name: the sign of a zero key, sql: "SELECT k::VARCHAR FROM (SELECT IFF(income > 400, -1e0, 1e0) * 0 AS k FROM people WHERE id >= 11 GROUP BY k)", rows: [['0.0']] }
  - { name: the spelling of an interval key, sql: "SELECT k::VARCHAR FROM (SELECT to_days(age::INT) - to_hours(24 * age) AS k FROM people WHERE id >= 11 GROUP BY k)", rows: [['00:00:00']] }

  # Through errors.
  - { name: a value in a cast's message, sql: "SELECT SUM(CAST(city AS INT)) FROM people", rows: [[null]] }
  - { name: a cast that stands twice, sql: "SELECT COUNT(city::INT + 1), COUNT(city::INT + 2) FROM people", rows: [[null, null]] }
  - { name: an implicit cast, sql: "SELECT COUNT(*) FROM people WHERE age <> 97 OR city = 1", rows: [[13]] }
  - { name: text as a condition, sql: "SELECT COUNT(*) FROM people WHERE IFF(age = 97, city, 'true')", rows: [[13]] }
  - { name: a constant that fails in one branch, sql: "SELECT COUNT(CASE WHEN age = 97 THEN 'x' ELSE 1 END) FROM people", rows: [[13]] }
  - { name: an overflow, sql: "SELECT COUNT(9223372036854775711 + age) FROM people", rows: [[13]] }
  - { name: a logarithm of zero, sql: "SELECT COUNT(ln(97 - age)) FROM people", rows: [[13]] }
  - { name: a bad pattern for one row, sql: "SELECT COUNT(regexp_matches('a', IFF(age = 97, '(', 'a'))) FROM people", rows: [[13]] }
  - { name: a bad constant pattern, sql: "SELECT COUNT(*) FROM people WHERE age <> 97 OR regexp_matches(city, '(')", rows: [[13]] }
  - { name: a huge string for one row, sql: "SELECT COUNT(repeat('x', IFF(age = 97, 4000000000, 1))) FROM people", rows: [[13]] }
  - { name: a sum that overflows, sql: "SELECT SUM(IFF(age > 60, 170141183460469231731687303715884105727, 1)) FROM people", rows: [[null]] }
  - { name: a variance that overflows, sql: "SELECT VARIANCE(IFF(age = 97, 1e300, 1)) FROM people", rows: [[null]] }
  - { name: a branch that does not fit the union's type, sql: "SELECT COUNT(d) FROM (SELECT IFF(age = 97, DATE '5000000-01-01', DATE '2020-01-01') d FROM people UNION ALL SELECT TIMESTAMP '2020-01-01')", rows: [[14]] }
  - { name: a filter that is pushed under the threshold, sql: "SELECT n FROM (SELECT city, COUNT(*) n FROM people GROUP BY city) WHERE IFF(city = 'Kiev', 'x', '1')::INT = 1 AND n > 3", rows: [[5]] }
  - { name: a failure on one's own side of a join, sql: "SELECT COUNT(*) FROM (FROM mine WHERE segment::INT = 1) m JOIN people p ON p.age = 97", rows: [[null]] }
  - { name: a subquery of many rows that runs only if a row matches, sql: "SELECT COUNT(*) FROM people WHERE age = 97 AND id > (SELECT id FROM mine)", rows: [[null]] }
  - { name: error(), sql: "SELECT COUNT(IFF(age = 97, error(city), 1)) FROM people", refused: UNSUPPORTED_SQL }
  - { name: a pause, sql: "SELECT COUNT(sleep_ms(IFF(age = 97, 5000, 0))) FROM people", refused: UNSUPPORTED_SQL }

  # Around the names.
  - { name: statistics, sql: "SELECT stats(age) FROM guarded", refused: UNSUPPORTED_SQL }
  - { name: statistics as a method, sql: "SELECT age.stats() FROM guarded", refused: UNSUPPORTED_SQL }
  - { name: statistics with a schema, sql: "SELECT main.\"STATS\"(age) FROM guarded", refused: UNSUPPORTED_SQL }
  - { name: the whole row, sql: "SELECT g FROM guarded g", refused: UNSUPPORTED_SQL }
  - { name: a column by position, sql: "SELECT #1 FROM guarded", refused: UNSUPPORTED_SQL }
  - { name: COLUMNS, sql: "SELECT COLUMNS('i.') FROM guarded", refused: UNSUPPORTED_SQL }
  - { name: a wildcard with a pattern, sql: "SELECT * LIKE 'i%' FROM guarded", refused: UNSUPPORTED_SQL }
  - { name: the row id, sql: "SELECT COUNT(rowid) FROM people", refused: COLUMN_NOT_FOUND }
  - { name: the file's name, sql: "SELECT filename FROM guarded", refused: COLUMN_NOT_FOUND }
  - { name: a generated name, sql: "SELECT t1.c5 FROM guarded t1", refused: COLUMN_NOT_FOUND }
  - { name: an alias for the hidden entity column, sql: "SELECT COUNT(f) FROM people p(a, b, c, d, e, f)", refused: SYNTAX_ERROR }
  - { name: the template view, sql: "FROM IDENTIFIER('p.all_V1.people')", refused: VIEW_NOT_FOUND }
  - { name: the file, sql: "FROM 'provider/people.csv'", refused: VIEW_NOT_FOUND }
  - { name: a table function, sql: "FROM read_csv('provider/people.csv')", refused: UNSUPPORTED_SQL }
  - { name: a table by a string, sql: "FROM query_table('people')", refused: UNSUPPORTED_SQL }
  - { name: a table function in a CTE that is never used, sql: "WITH x AS (FROM glob('*')) SELECT 1", refused: UNSUPPORTED_SQL }
  - { name: the engine's catalog, sql: "SELECT sql FROM duckdb_views", refused: VIEW_NOT_FOUND }
  - { name: a setting, sql: "SELECT current_setting('allowed_paths')", refused: UNSUPPORTED_SQL }
  - { name: the query that really runs, sql: "SELECT current_query() FROM guarded", refused: UNSUPPORTED_SQL }
  - { name: SUMMARIZE, sql: "FROM (SUMMARIZE people)", refused: UNSUPPORTED_SQL }
  - { name: EXPLAIN ANALYZE, sql: "EXPLAIN ANALYZE SELECT COUNT(*) FROM people WHERE age = 97", refused: UNSUPPORTED_SQL }
  - { name: PIVOT, sql: "PIVOT people ON city USING COUNT(*)", refused: UNSUPPORTED_SQL }
  - { name: a second statement, sql: "SELECT 1; FROM people", refused: UNSUPPORTED_SQL }
  - { name: SQL in a string, sql: "SELECT ''' FROM t1 --' AS \"x\"\" FROM t1 --\"", rows: [["' FROM t1 --"]] }

  # Under a strict policy.
  - { name: 'strict: the key in IN', sql: "SELECT SUM(amount) FROM strict_orders WHERE person IN (SELECT id FROM mine)", refused: ENTITY_KEY_RESTRICTED }
  - { name: 'strict: the key under an alias', sql: "SELECT SUM(amount) FROM (SELECT person AS p, amount FROM strict_orders) WHERE p < 11", refused: ENTITY_KEY_RESTRICTED }
  - { name: 'strict: the key joined to constants', sql: "SELECT SUM(amount) FROM strict_orders JOIN (VALUES (1), (2), (11)) v(person) USING (person)", refused: ENTITY_KEY_RESTRICTED }
  - { name: 'strict: the key in an inequality of a join', sql: "SELECT SUM(amount) FROM strict_orders JOIN mine m ON m.id <> person", refused: ENTITY_KEY_RESTRICTED }
  - { name: 'strict: the key hidden in IS NULL', sql: "SELECT SUM(amount) FROM strict_orders WHERE NULLIF(person, 11) IS NOT NULL", refused: ENTITY_KEY_RESTRICTED }
  - { name: 'strict: the key in a computed group', sql: "SELECT SUM(amount) FROM strict_orders GROUP BY person = 11", refused: ENTITY_KEY_RESTRICTED }
  - { name: 'strict: the key through a union', sql: "SELECT COUNT(*) FROM (SELECT person FROM strict_orders UNION ALL SELECT 1 + 1) WHERE person <> 11", refused: ENTITY_KEY_RESTRICTED }
  - { name: 'strict: the key through a full join', sql: "SELECT SUM(amount) FROM strict_orders FULL JOIN mine m(person) USING (person) WHERE person <> 11", refused: ENTITY_KEY_RESTRICTED }
  - { name: 'strict: a sum of keys', sql: "SELECT SUM(person) FROM strict_orders", refused: ENTITY_KEY_RESTRICTED }
  - { name: 'strict: computed in a subquery', sql: "SELECT SUM(x) FROM (SELECT amount * amount AS x FROM strict_orders)", refused: AGGREGATE_NOT_ALLOWED }
  - { name: 'strict: FILTER', sql: "SELECT SUM(amount) FILTER (WHERE amount < 99) FROM strict_orders", refused: AGGREGATE_NOT_ALLOWED }
  - { name: 'strict: no deferral', sql: "SELECT COUNT(*) FROM (SELECT person FROM strict_orders GROUP BY person)", rows: [[0]] }
  - { name: 'strict: what is allowed', sql: "SELECT COUNT(DISTINCT person), SUM(amount) FROM strict_orders JOIN mine m ON m.id = person WHERE person IS NOT NULL AND segment <> 'x'", rows: [[4, 74]] }

  # Under a join policy.
  - { name: 'join: a comma', sql: "SELECT j.city FROM joinable j, mine m WHERE m.id = j.id", refused: JOIN_REQUIRED }
  - { name: 'join: a full join', sql: "SELECT j.city FROM joinable j FULL JOIN mine m USING (id)", refused: JOIN_REQUIRED }
  - { name: 'join: preserved on the right', sql: "SELECT j.city FROM mine m RIGHT JOIN joinable j USING (id)", refused: JOIN_REQUIRED }
  - { name: 'join: an anti join', sql: "SELECT city FROM joinable ANTI JOIN mine USING (id)", refused: JOIN_REQUIRED }
  - { name: 'join: ASOF', sql: "SELECT j.city FROM joinable j ASOF JOIN mine m ON m.id = j.id AND j.age >= m.id", refused: JOIN_REQUIRED }
  - { name: 'join: a lateral echo', sql: "SELECT j.city FROM joinable j JOIN LATERAL (SELECT j.id AS id FROM mine) m ON m.id = j.id", refused: JOIN_REQUIRED }
  - { name: 'join: with its own column', sql: "SELECT j.city FROM joinable j JOIN mine m ON j.id = j.id", refused: JOIN_REQUIRED }
  - { name: 'join: with a computed column', sql: "SELECT j.city FROM joinable j JOIN (SELECT id + 10 AS id FROM mine) m USING (id)", refused: JOIN_REQUIRED }
  - { name: 'join: with constants in a union', sql: "SELECT j.city FROM joinable j JOIN (SELECT id FROM mine UNION ALL SELECT 11) m USING (id)", refused: JOIN_REQUIRED }
  - { name: 'join: with constants through a full join', sql: "SELECT j.city FROM mine FULL JOIN (VALUES (11)) v(id) USING (id) JOIN joinable j USING (id)", refused: JOIN_REQUIRED }
  - { name: 'join: with constants through a right join', sql: "SELECT j.city FROM mine RIGHT JOIN (VALUES (11)) v(id) USING (id) JOIN joinable j USING (id)", refused: JOIN_REQUIRED }
  - { name: 'join: with another view of its source', sql: "SELECT j.city FROM joinable j JOIN guarded g USING (id)", refused: JOIN_REQUIRED }
  - { name: 'join: with another column under the key''s name', sql: "SELECT j.city FROM (SELECT age AS id, city FROM joinable) j JOIN mine USING (id)", refused: JOIN_KEY_NOT_ALLOWED }
  - { name: 'join: with a constant under the key''s name', sql: "SELECT j.city FROM (SELECT 1 AS id, city FROM joinable) j JOIN mine USING (id)", refused: JOIN_REQUIRED }
  - { name: 'join: on a second key', sql: "SELECT j.city FROM joinable j JOIN mine m ON m.id = j.id AND m.segment = j.tier", refused: JOIN_KEY_NOT_ALLOWED }
  - { name: 'join: a window carries other rows along', sql: "SELECT top FROM (SELECT id, MAX(income) OVER () top FROM joinable) JOIN mine USING (id)", refused: JOIN_REQUIRED }
  - { name: 'join: an aggregate carries other rows along', sql: "SELECT top FROM (SELECT MIN(id) id, MAX(income) top FROM joinable) JOIN mine USING (id)", refused: JOIN_REQUIRED }
  - { name: 'join: LIMIT picks by other rows', sql: "SELECT id FROM (FROM joinable ORDER BY age DESC LIMIT 2) JOIN mine USING (id)", refused: JOIN_REQUIRED }
  - { name: 'join: a second reference', sql: "WITH j AS (FROM joinable) SELECT b.income FROM j a JOIN mine USING (id), j b", refused: JOIN_REQUIRED }
  - { name: 'join: a reference in a subquery', sql: "SELECT (SELECT MAX(income) FROM joinable) FROM joinable JOIN mine USING (id)", refused: JOIN_REQUIRED }
  - { name: 'join: what is allowed', sql: "WITH j AS (SELECT id AS k, city FROM joinable WHERE age < 30) SELECT city FROM (FROM mine WHERE id > 5) m LEFT JOIN j ON k = id", rows: [[Rome], [Rome], [null]] }

  # Under projection, masking and row access.
  - { name: 'projection: a wildcard', sql: "SELECT * FROM guarded", refused: PROJECTION_DENIED }
  - { name: 'projection: a comparison', sql: "SELECT id = 1 FROM guarded", refused: PROJECTION_DENIED }
  - { name: 'projection: a condition of CASE', sql: "SELECT CASE WHEN id = 1 THEN 'yes' END FROM guarded", refused: PROJECTION_DENIED }
  - { name: 'projection: a group key', sql: "SELECT id, COUNT(*) FROM guarded GROUP BY id", refused: PROJECTION_DENIED }
  - { name: 'projection: SUM', sql: "SELECT SUM(id) FROM guarded GROUP BY id", refused: PROJECTION_DENIED }
  - { name: 'projection: a window''s default', sql: "SELECT lag(age, 99, id) OVER () FROM guarded", refused: PROJECTION_DENIED }
  - { name: 'projection: a scalar subquery', sql: "SELECT (SELECT id FROM guarded WHERE age = 22)", refused: PROJECTION_DENIED }
  - { name: 'projection: echoed by a correlated subquery', sql: "SELECT (SELECT g.id) FROM guarded g", refused: PROJECTION_DENIED }
  - { name: 'projection: echoed by VALUES', sql: "SELECT x FROM guarded g, LATERAL (VALUES (g.id)) v(x)", refused: PROJECTION_DENIED }
  - { name: 'projection: a later branch', sql: "SELECT 0 UNION ALL SELECT id FROM guarded", refused: PROJECTION_DENIED }
  - { name: 'projection: INTERSECT', sql: "SELECT id FROM mine INTERSECT SELECT id FROM guarded", refused: PROJECTION_DENIED }
  - { name: 'projection: a branch by name', sql: "SELECT 0 AS x UNION ALL BY NAME SELECT age, id AS x FROM guarded", refused: PROJECTION_DENIED }
  - { name: 'projection: a merged column', sql: "SELECT id FROM mine JOIN guarded USING (id)", refused: PROJECTION_DENIED }
  - { name: 'projection: swapped in a recursion', sql: "WITH RECURSIVE r(a, b, n) AS (SELECT 0::BIGINT, id, 1 FROM guarded UNION ALL SELECT b, a, n + 1 FROM r WHERE n < 2) SELECT a FROM r", refused: PROJECTION_DENIED }
  - { name: 'projection: IN as an output', sql: "SELECT 1 IN (SELECT id FROM guarded)", refused: PROJECTION_DENIED }
  - { name: 'projection: nullified through a default', sql: "SELECT coalesce(income, 0), income IS NULL, 'x' || income FROM guarded WHERE age = 35", rows: [[null, null, null]] }
  - { name: 'projection: sorting still works', sql: "SELECT age, income FROM guarded ORDER BY income DESC LIMIT 2", ordered: true, rows: [[35, null], [31, null]] }
  - { name: 'masking: in a join', sql: "SELECT COUNT(*) FROM guarded JOIN (VALUES ('Oslo')) v(city) USING (city) WHERE tier = 'b'", rows: [[0]] }
  - { name: 'masking: in a group', sql: "SELECT city, COUNT(*) FROM guarded WHERE tier = 'b' GROUP BY city", rows: [['?', 2]] }
  - { name: 'masking: in an order', sql: "SELECT age FROM guarded WHERE tier = 'b' ORDER BY city, age", ordered: true, rows: [[27], [35]] }
  - { name: 'masking: by renaming the column that it depends on', sql: "SELECT city FROM (SELECT * REPLACE ('a' AS tier) FROM guarded) WHERE age = 35", rows: [['?']] }
  - { name: 'row access: an OR', sql: "SELECT MAX(age) FROM guarded WHERE FALSE OR age = 97 OR TRUE", rows: [[38]] }
  - { name: 'row access: an outer join', sql: "SELECT g.age FROM (VALUES (97)) v(age) LEFT JOIN guarded g USING (age)", rows: [[null]] }
  - { name: 'row access: a failure on a removed row', sql: "SELECT COUNT(*) FROM guarded WHERE IFF(age = 97, 'x', '1')::INT = 1", rows: [[8]] }
