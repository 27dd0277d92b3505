import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import { until } from '../support/server.js';
import { openWorkbench, threshold } from '../support/workbench.js';

const HOG = "SELECT len(list(a.n::VARCHAR || repeat('x', 100))) FROM open a, open b";

describe("a query that finds the engine's memory full", () => {
  const sender = new AsyncLocalStorage();
  let bench, taken, held;
  beforeEach(async () => {
    [taken, held] = [[], 0];
    const spareTurns = async () => {
      taken.push(sender.getStore());
      held++;
      return () => held--;
    };
    bench = await openWorkbench({ memoryLimit: '160MB', spareTurns });
    await bench.table('t', 'SELECT range AS n FROM range(20000)');
    bench.offer({ t: threshold(3, ['n']), open: { table: 't' } });
  });
  afterEach(async () => {
    await until(() => held === 0);
    await bench.close();
  });

  it('is refused after one more try, if it filled it', async () => {
    const { error } = await sender.run('hog', () => bench.outcome(HOG));
    expect(error).to.include({ code: 'LIMIT_EXCEEDED', message: 'The query needs more memory than the limit.' });
    expect(taken).to.deep.equal(['hog']);
  });

  it("is answered, under its policies, if another's query filled it", async () => {
    let isOver = false;
    const hog = async () => {
      while (!isOver) await bench.outcome(HOG);
    };
    const hogs = sender.run('hog', () => Promise.all([hog(), hog(), hog()]));
    try {
      await until(async () => {
        const sql = 'SELECT least(n, 2) AS k, COUNT(*) FROM t WHERE n > 0 GROUP BY k ORDER BY k';
        const { rows } = await sender.run('other', () => bench.query(sql));
        expect(rows).to.deep.equal([[2, 19998]]);
        return taken.includes('other');
      });
    } finally {
      isOver = true;
      await hogs;
    }
  });
});
