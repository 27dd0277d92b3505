import { expect } from 'chai';
import { Allowance } from '../../src/query/workers/allowance.js';
import { CheckerPool } from '../../src/query/workers/pool.js';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { watchCheckers } from '../support/checkers.js';
import { until } from '../support/server.js';
import { addSmallTables } from '../support/small-tables.js';
import { sqlLines } from '../support/sql-lines.js';
import { comparable, KEEP_ALL_ROWS, openWorkbench, threshold, TINY_CUT_OFFS } from '../support/workbench.js';

const CORPUS = [
  ...sqlLines(new URL('../sql/wide-sql.txt', import.meta.url)).filter((_, index) => index % 3 === 0),
  'SELECT flag, COUNT(*), SUM(price) FROM events GROUP BY flag',
  'SELECT id % 4, COUNT(*), AVG(ratio) FROM events GROUP BY 1',
  'SELECT COUNT(*)\nFROM events JOIN nothing USING (id)',
  'SELECT COUNT(*) FROM events WHERE dya IS NULL',
  'SELECT day + day FROM events',
  'SELECT FROM FROM',
];

function openPool(small, more = {}) {
  const onCrash = (cause) => expect.fail(cause);
  return new CheckerPool({ limits: DEFAULT_LIMITS, cutOffs: TINY_CUT_OFFS, small, onCrash, ...more });
}

describe('a query that is checked in another process', function () {
  this.timeout(300_000);
  const checkers = watchCheckers();

  async function seenBy(bench, sql) {
    const { rows = [], ...rest } = await bench.outcome(sql);
    const { datasets, outcome } = bench.audit.at(-1);
    // Only an audit id differs between two runs.
    const told = JSON.stringify(rest).replace(/audit id [\w-]+/, '');
    return { rows: comparable(rows), told, datasets, outcome, failures: bench.failures.splice(0).map(String) };
  }

  for (const [way, small] of [
    ['because it is long', { characters: 0 }],
    ['because it outgrows its trial', { expandedNodes: 60, savedMs: Infinity }],
  ]) {
    it(`${way} has the same rows, notices, refusal and audit entry`, async () => {
      const compiler = openPool(small);
      const benches = await Promise.all(
        [{}, { compiler }].map((it) => openWorkbench({ cutOffs: TINY_CUT_OFFS, ...it })),
      );
      try {
        const [tables] = await Promise.all(benches.map(addSmallTables));
        const outcomes = new Set();
        for (const policies of [{}, KEEP_ALL_ROWS, threshold(2, ['id'])]) {
          const datasets = tables.map((name) => [name, ['people', 'events'].includes(name) ? policies : {}]);
          for (const bench of benches) bench.offer(Object.fromEntries(datasets));
          for (const sql of CORPUS) {
            const [here, apart] = await Promise.all(benches.map((bench) => seenBy(bench, sql)));
            expect(apart, sql).to.deep.equal(here);
            outcomes.add(here.outcome);
          }
        }
        expect([...outcomes]).to.include.members(['OK', 'AGGREGATION_REQUIRED', 'VIEW_NOT_FOUND', 'SYNTAX_ERROR']);
        expect(checkers.calls()).to.include.members(['open', 'meet', 'keep', 'ask']);
      } finally {
        await Promise.all([compiler, ...benches].map((part) => part.close()));
      }
    });
  }

  it('is a small one only once its account has had its share of the thread', async () => {
    for (const [savedMs, isApart] of [
      [Infinity, false],
      [0.001, true],
    ]) {
      const compiler = openPool({ savedMs, share: 1e-9 });
      const bench = await openWorkbench({ compiler });
      try {
        await bench.table('one', 'SELECT 7 AS n');
        bench.offer({ one: {} });
        let asked = 0;
        await until(async () => {
          expect((await bench.query(`SELECT n + ${++asked} FROM one`)).rows).to.deep.equal([[7 + asked]]);
          return isApart ? checkers.calls().includes('meet') : asked === 20;
        });
        expect(checkers.started()).to.have.length(Number(isApart));
      } finally {
        await Promise.all([compiler.close(), bench.close()]);
      }
    }
  });
});

describe("an account's allowance", () => {
  it('is spent by its own use alone, comes back at its share, and caps a debt', () => {
    let now = 1000;
    const allowance = new Allowance({ share: 0.1, savedMs: 500 }, () => now);
    allowance.spend('ann', 499);
    expect(allowance.isSpent('ann')).to.equal(false);
    allowance.spend('ann', 11);
    expect(['ann', 'bob'].map((account) => allowance.isSpent(account))).to.deep.equal([true, false]);
    now += 101;
    expect(allowance.isSpent('ann')).to.equal(false);
    allowance.spend('ann', 1e9);
    now += 4999;
    expect(allowance.isSpent('ann')).to.equal(true);
    now += 2;
    expect(allowance.isSpent('ann')).to.equal(false);
  });
});
