import { expect } from 'chai';
import { Connection } from '../../src/engines/duckdb/connection.js';
import { Engine } from '../../src/engines/duckdb/engine.js';
import { orThrow } from '../../src/engines/executor.js';
import { openWorkbench, threshold } from '../support/workbench.js';

describe('a small view that is queried again', () => {
  const { copy } = Connection.prototype;
  let bench, copies;

  before(async () => {
    bench = await openWorkbench();
    Connection.prototype.copy = function (view) {
      copies++;
      return copy.call(this, view);
    };
  });
  beforeEach(() => void (copies = 0));
  after(() => {
    Connection.prototype.copy = copy;
    return bench.close();
  });

  async function thrice(sql) {
    const [first, ...later] = [await bench.query(sql), await bench.query(sql), await bench.query(sql)];
    expect(later).to.deep.equal([first, first]);
    return first.rows;
  }

  it('is copied once, gives the same answer, and follows its file and its policies', async () => {
    const sql = 'SELECT g, COUNT(*), SUM(x) FROM t GROUP BY g';
    const file = await bench.table('t', 'SELECT i AS e, i % 2 AS g, 1.5 AS x FROM range(7) t(i)');
    bench.offer({ t: threshold(4, ['e', 'g']) });
    expect(await thrice(sql)).to.deep.equal([[0, 4, 6]]);
    expect(copies).to.equal(1);

    await bench.bare.run(`COPY (SELECT i AS e, 5 AS g, 1 AS x FROM range(6) t(i)) TO '${file}'`);
    expect(await thrice(sql)).to.deep.equal([[5, 6, 6]]);
    bench.offer({ t: { rowAccess: { policy: 'few', arguments: ['v'], columns: ['e'], body: 'v < 2' } } });
    expect(await thrice(sql)).to.deep.equal([[5, 2, 2]]);
  });

  it('is not copied if a policy reads the clock', async () => {
    await bench.table('t', "SELECT TIMESTAMPTZ '2020-01-01' AS since, 0::BIGINT AS x");
    for (const body of ['epoch_us(now())', 'epoch_us(current_timestamp)', 'epoch(age(since))', 'year(current_date)']) {
      bench.offer({
        t: { masks: [{ policy: 'm', column: 'x', arguments: ['val', 'since'], using: ['since'], body }] },
      });
      for (let run = 0; run < 3; run++) await bench.query('SELECT x FROM t');
      expect(copies, body).to.equal(0);
    }
  });

  it('is copied anew unless the query that copied it found its files intact', async () => {
    const engine = new Engine({ cacheDirectory: undefined });
    const job = { sql: 'FROM v', views: [{ name: 'v', sql: 'SELECT 1', files: [], mayBeCopied: true }] };
    const run = async (wasIntact) => {
      const cursor = orThrow(await engine.execute(job));
      while (orThrow(await cursor.next()));
      cursor.close(wasIntact);
    };
    try {
      for (const wasIntact of [true, false, true, true, true]) await run(wasIntact);
      expect(copies).to.equal(2);
    } finally {
      await engine.close();
    }
  });
});
