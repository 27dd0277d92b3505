import { expect } from 'chai';
import { Execution } from '../../src/engines/duckdb/execution.js';
import { comparable, openWorkbench, threshold } from '../support/workbench.js';

/** Groups of every kind: large, small, few people with many rows, people only late in the file, and nobody's rows. */
const ROWS = `
  SELECT 'crowd' AS g, i AS e, i % 7 AS x FROM range(400) t(i)
  UNION ALL SELECT 'four regulars', i % 4, 1 FROM range(300) t(i)
  UNION ALL SELECT 'five regulars', i % 5, CASE WHEN i % 5 > 0 THEN 1 END FROM range(300) t(i)
  UNION ALL SELECT 'nobody', NULL, 1 FROM range(100) t(i)
  UNION ALL SELECT 'small ' || i % 20, i, 2 FROM range(90) t(i)
  UNION ALL SELECT NULL, i, 3 FROM range(6) t(i)`;

describe('a threshold that is proved in stages', () => {
  const { keep } = Execution.prototype;
  let staged, plain, kept;

  before(async () => {
    staged = await openWorkbench({ cutOffs: { exactRows: 10, prefixRows: 50, smallGroup: 2 } });
    plain = await openWorkbench();
    for (const bench of [staged, plain]) await bench.table('people', ROWS);
    Execution.prototype.keep = function (sql) {
      kept++;
      return keep.call(this, sql);
    };
  });

  after(async () => {
    Execution.prototype.keep = keep;
    await Promise.all([staged.close(), plain.close()]);
  });

  async function compare(sql, size = 5) {
    for (const bench of [staged, plain]) bench.offer({ people: threshold(size, ['e']), open: { table: 'people' } });
    kept = 0;
    const [got, wanted] = [await staged.query(sql), await plain.query(sql)];
    expect(staged.failures, sql).to.deep.equal([]);
    expect(got.columns, sql).to.deep.equal(wanted.columns);
    expect(comparable(got.rows, { ordered: true }), sql).to.deep.equal(comparable(wanted.rows, { ordered: true }));
    return got.rows;
  }

  it('takes every round, and counts people and not rows', async () => {
    const rows = await compare("SELECT g, COUNT(*), SUM(x) FROM people GROUP BY g HAVING g IS NULL OR g < 's'");
    expect(rows).to.deep.equal([
      ['crowd', 400, 1197],
      ['five regulars', 300, null],
      [null, 6, 18],
      [null, 440, 480],
    ]);
    expect(kept).to.be.at.least(5);
  });

  it('gives the rows and types of the single statement', async () => {
    for (const size of [5, 40]) {
      for (const sql of [
        'SELECT COUNT(*), AVG(x) FROM people',
        "SELECT COUNT(*), SUM(x) FROM people WHERE g = 'four regulars'",
        'SELECT COUNT(*) FROM people WHERE x > 100',
        'SELECT g, STDDEV(x), COUNT(DISTINCT x), COUNT_IF(x > 1) FROM people GROUP BY g ORDER BY ALL',
        'SELECT -(x / 0e0) AS k, to_days(x::INT), SUM(x * 0.5) FROM people GROUP BY ALL ORDER BY ALL',
        "SELECT DISTINCT g FROM people WHERE current_date > DATE '2000-01-01'",
        'SELECT a.g, COUNT(*) FROM people a LEFT JOIN people b ON a.e = b.x GROUP BY 1 ORDER BY ALL',
        'SELECT g, COUNT(*) FROM people WHERE e IN (SELECT x FROM open) GROUP BY g ORDER BY ALL',
        'WITH s AS (SELECT g, COUNT(*) n FROM people GROUP BY g) SELECT g, n / (SELECT SUM(n) FROM s) FROM s ORDER BY ALL',
      ]) {
        await compare(sql, size);
        expect(kept, sql).to.be.above(0);
      }
    }
  });

  it('is one statement where a second reading could give other rows', async () => {
    for (const others of [
      'SELECT e FROM open LIMIT 500',
      'SELECT e FROM open USING SAMPLE 100 PERCENT',
      'SELECT any_value(e) AS e FROM open GROUP BY e',
      'SELECT row_number() OVER () AS e FROM open',
    ]) {
      await compare(`SELECT g, COUNT(*) FROM people WHERE e IN (${others}) GROUP BY g`);
      expect(kept, others).to.equal(0);
    }
  });

  it('sees a new time in each query, although its statement is kept', async () => {
    plain.offer({ open: { table: 'people' } });
    const now = async () => (await plain.query('SELECT epoch_us(now()) FROM open LIMIT 1')).rows[0][0];
    const first = await now();
    expect(await now()).to.be.above(first);
  });
});
