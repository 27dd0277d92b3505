import { expect } from 'chai';
import { textTableLines } from '../../src/common/format/text-table.js';
import { comparable, openWorkbench } from '../support/workbench.js';

const rule = (minGroupSize, more = {}) => ({
  aggregation: { policy: 'crowd', minGroupSize, strict: false, entityKeys: ['person'], ...more },
});
const ALL_FIELDS = { countUnmatched: true, orderStatistics: true };

describe('per-entity SQL', () => {
  let bench;
  before(async () => {
    bench = await openWorkbench();
    await bench.table(
      'sales',
      `SELECT i % 20 AS person, i % 40 AS basket, DATE '2024-01-01' + (i * 7 % 101)::INT AS day, (1 + i * 13 % 17) / 4 AS amount,
              if(i < 3, 'shop ' || i, ['web', 'app'][i % 2 + 1]) AS channel FROM range(100) r(i)`,
    );
    await bench.table(
      'ads',
      "SELECT 8 + i % 16 AS person, i % 3 AS campaign, DATE '2024-01-01' + (i * 11 % 97)::INT AS day FROM range(40) r(i)",
    );
    await bench.table('mine', 'SELECT i AS id, i % 2 AS odd FROM range(5, 30) r(i)');
  });
  after(() => bench.close());
  const offer = (size, fields = {}, owned = {}) =>
    bench.offer({ sales: rule(size, { ...fields, ...owned }), ads: rule(size, fields), mine: {} });

  const withNoField = [
    'SELECT n, SUM(amount) FROM (SELECT amount, ROW_NUMBER() OVER (PARTITION BY person ORDER BY day) n FROM sales) GROUP BY n',
    'SELECT AVG(day - before) FROM (SELECT day, LAG(day) OVER (PARTITION BY s.person ORDER BY day) AS before FROM sales s)',
    'SELECT channel, COUNT(*) FROM (SELECT DISTINCT ON (person) channel FROM sales ORDER BY person, day DESC) GROUP BY 1',
    `SELECT touch, COUNT(*) FROM (SELECT campaign, LAST_VALUE(campaign IGNORE NULLS) OVER (PARTITION BY person ORDER BY day, campaign) touch
     FROM (SELECT person, day, campaign FROM ads UNION ALL SELECT person, day, NULL FROM sales)) WHERE campaign IS NULL AND touch IS NOT NULL GROUP BY 1`,
    'SELECT SUM(amount) FROM sales s WHERE EXISTS (FROM ads a WHERE a.person = s.person AND a.day < s.day)',
    'SELECT odd, COUNT(*) FROM mine WHERE id IN (SELECT person FROM sales GROUP BY 1 HAVING SUM(amount) > 11) GROUP BY 1',
    'SELECT COUNT(*) FROM sales WHERE (person, day) IN (SELECT person, MIN(day) FROM sales GROUP BY 1)',
    'SELECT COUNT(*) FROM sales s SEMI JOIN ads a USING (person)',
    'SELECT COUNT(*) FROM sales s JOIN mine m ON m.odd = 1 AND s.person IN (SELECT person FROM ads)',
    'SELECT COUNT(*) FROM sales s WHERE EXISTS (FROM ads a WHERE a.person = s.person AND EXISTS (FROM sales t WHERE t.person = a.person AND t.day > a.day + 50))',
    'SELECT COUNT(*) FROM sales s WHERE EXISTS (FROM ads a WHERE a.person = s.person AND EXISTS (FROM sales t WHERE t.person = s.person AND t.day > a.day + 50))',
    'SELECT COUNT(*) FROM sales s WHERE amount > (SELECT AVG(amount) FROM sales t WHERE t.person = s.person AND t.amount <> s.amount)',
    `SELECT campaign, SUM(amount) FROM sales s, LATERAL (SELECT campaign FROM ads a WHERE a.person = s.person AND a.day <= s.day
     ORDER BY a.day DESC LIMIT 1) GROUP BY 1`,
    'SELECT COUNT(*) FROM sales s WHERE NOT EXISTS (FROM mine m WHERE m.id = s.basket AND m.odd = 1)',
    'SELECT COUNT(*) FROM (SELECT person FROM sales INTERSECT SELECT person FROM ads)',
    'SELECT COUNT(*) FROM (SELECT person FROM sales INTERSECT ALL SELECT person FROM ads)',
    'SELECT COUNT(*) FROM (SELECT person FROM sales UNION SELECT person FROM ads UNION SELECT id FROM mine)',
    'SELECT COUNT(*) FROM (SELECT person FROM sales EXCEPT SELECT id FROM mine)',
    'SELECT COUNT(*) FROM (SELECT person FROM sales EXCEPT SELECT person FROM sales WHERE amount > 4)',
    'SELECT COUNT(*) FROM (SELECT person FROM sales EXCEPT ALL SELECT person FROM sales WHERE amount > 3)',
    'SELECT COUNT(*) FROM sales WHERE person NOT IN (SELECT person FROM sales WHERE amount > 4)',
    'SELECT COUNT(*) FROM sales s ANTI JOIN sales t ON t.person = s.person AND t.day < s.day',
    'SELECT COUNT(*) FROM sales s LEFT JOIN sales t ON t.person = s.person AND t.day < s.day WHERE t.person IS NULL',
    'SELECT channel, person % 2, GROUPING(channel, person % 2), SUM(amount) FROM sales GROUP BY CUBE (channel, person % 2)',
    'SELECT g, AVG(x) FROM (SELECT GROUPING(channel) g, MAX(amount) x FROM sales GROUP BY person, ROLLUP (channel)) GROUP BY g',
    'SELECT CORR(amount, basket), REGR_SLOPE(amount, basket), REGR_COUNT(amount, basket) FROM sales',
  ];
  const withFields = [
    'SELECT COUNT(*) FROM sales WHERE person NOT IN (SELECT person FROM ads)',
    'SELECT person IN (SELECT person FROM ads), SUM(amount) FROM sales GROUP BY 1',
    'SELECT (SELECT COUNT(*) FROM ads a WHERE a.person = m.id), COUNT(*) FROM mine m GROUP BY 1',
    'SELECT COUNT(*) FROM (SELECT id FROM mine EXCEPT SELECT person FROM sales)',
    'SELECT n, COUNT(*) FROM (SELECT COUNT(a.person) n FROM mine m LEFT JOIN ads a ON a.person = m.id GROUP BY m.id) GROUP BY n',
    'SELECT s, a, COUNT(*) FROM (SELECT MAX(channel) IS NULL s, MAX(campaign) IS NULL a FROM sales FULL JOIN ads USING (person) GROUP BY person) GROUP BY ALL',
    'SELECT channel, MIN(amount), MAX(day), MEDIAN(amount), MEDIAN(day), QUANTILE_DISC(amount, 0.3) FILTER (person > 0 OR TRUE) FROM sales GROUP BY 1',
    'SELECT q, SUM(x) FROM (SELECT x, NTILE(4) OVER (ORDER BY x, person) q FROM (SELECT person, SUM(amount) x FROM sales GROUP BY 1)) GROUP BY q',
    'SELECT COUNT(*), AVG(x) FROM (SELECT SUM(amount) x FROM sales GROUP BY basket)',
    'SELECT AVG(x) FROM (SELECT amount / SUM(amount) OVER (PARTITION BY basket) x FROM sales)',
  ];

  describe('gives the rows of plain DuckDB where a threshold of 1 hides nothing', () => {
    for (const sql of [...withNoField, ...withFields]) {
      it(sql.replace(/\s+/g, ' '), async () => {
        if (withFields.includes(sql)) offer(1, ALL_FIELDS, { ownedKeys: ['basket'] });
        else offer(1);
        const { rows, notices } = await bench.query(sql);
        expect(comparable(rows)).to.deep.equal(comparable((await bench.bareQuery(sql)).rows));
        expect(notices.filter((notice) => notice.startsWith('Warning:'))).to.deep.equal([]);
      });
    }
  });

  describe('without the provider’s fields, names the one that is needed', () => {
    const fields = ['count_unmatched', 'count_unmatched', 'count_unmatched', 'count_unmatched', 'count_unmatched'];
    fields.push('count_unmatched', 'order_statistics', 'order_statistics', 'owned_keys', 'owned_keys');
    for (const [index, sql] of withFields.entries()) {
      it(sql, async () => {
        offer(3);
        const { error, notices } = await bench.outcome(sql);
        const told = error?.hint ?? notices.filter((notice) => notice.startsWith('Warning:')).join();
        expect(told).to.include(fields[index]);
      });
    }
  });

  describe('warns', () => {
    const BY_CHANNEL = 'SELECT channel, SUM(amount) AS total FROM sales GROUP BY 1';
    const shapes = {
      [`SELECT AVG(total) FROM (${BY_CHANNEL})`]: 'aggregated again',
      'SELECT COUNT(*) FROM (SELECT DISTINCT channel FROM sales)': 'aggregated again',
      'SELECT COUNT(*) FROM mine m LEFT JOIN sales s ON s.person = m.id': 'control group',
      [`${BY_CHANNEL} ORDER BY total DESC LIMIT 1`]: 'top rows',
      [`WITH t AS (${BY_CHANNEL}) SELECT * FROM t ORDER BY -total LIMIT 1`]: 'top rows',
      [`${BY_CHANNEL} QUALIFY RANK() OVER (ORDER BY total) = 1`]: 'ranked',
      [`SELECT total / SUM(total) OVER () FROM (${BY_CHANNEL})`]: 'share of the total',
      [`${BY_CHANNEL} ORDER BY total`]: undefined,
      [`${BY_CHANNEL} ORDER BY channel LIMIT 1`]: undefined,
      [`${BY_CHANNEL} HAVING NOT REMAINDER() ORDER BY total DESC LIMIT 1`]: undefined,
      [`SELECT * FROM (${BY_CHANNEL}) WHERE channel IS NOT NULL ORDER BY total LIMIT 1`]: undefined,
      [`SELECT SUM(total) OVER (ORDER BY channel) FROM (${BY_CHANNEL})`]: undefined,
      'SELECT COUNT(*) FROM sales s LEFT JOIN mine m ON s.person = m.id': undefined,
      'SELECT COUNT(*) FROM sales WHERE amount > (SELECT AVG(amount) FROM sales)': undefined,
    };
    for (const [sql, words] of Object.entries(shapes)) {
      it(`${words ? `of "${words}"` : 'of nothing'} in ${sql}`, async () => {
        offer(3);
        const warnings = (await bench.query(sql)).notices.filter((notice) => notice.startsWith('Warning:'));
        expect(warnings).to.have.length(words ? 1 : 0);
        if (words) expect(warnings[0]).to.include(words);
      });
    }
  });

  it('names count_unmatched where an outer join keeps a set operator from being per entity', async () => {
    const sql =
      'SELECT COUNT(*) FROM (SELECT id FROM mine LEFT JOIN ads ON person = id INTERSECT SELECT person FROM sales)';
    offer(3);
    expect((await bench.outcome(sql)).error.hint).to.include('count_unmatched');
    offer(3, ALL_FIELDS);
    expect((await bench.query(sql)).rows).to.deep.equal([[15]]);
  });

  it('says that NOT IN drops NULL keys', async () => {
    offer(3, ALL_FIELDS);
    const { notices } = await bench.query(withFields[0]);
    expect(notices.join()).to.include('NULL keys dropped');
  });

  it('shows an extreme only where enough entities share it', async () => {
    offer(3, ALL_FIELDS);
    const { rows } = await bench.query('SELECT MIN(amount), MAX(day), MIN(person * 0), MAX(person) FROM sales');
    expect(rows).to.deep.equal([[0.25, null, 0, null]]);
  });

  it('tells the remainder from a total and from a key that is NULL, in the result and on the terminal', async () => {
    offer(3);
    const table = await bench.query(
      "SELECT NULLIF(channel, 'app') AS channel, COUNT(*) AS n, REMAINDER() AS pooled FROM sales GROUP BY ROLLUP (1) ORDER BY n",
    );
    expect(table.remainderRows).to.deep.equal([0]);
    expect([...textTableLines(table)].slice(2)).to.deep.equal([
      'NULL       3  true    (remainder)',
      'web       48  false',
      'NULL      49  false',
      'NULL     100  false',
    ]);
    expect(await bench.query('SELECT odd, REMAINDER() FROM mine GROUP BY 1 ORDER BY 1')).to.deep.include({
      rows: [
        [0, false],
        [1, false],
      ],
    });
  });
});
