import { expect } from 'chai';
import { collect } from '../../src/common/table.js';
import { engineLimitBeside, victimAmong } from '../../src/query/workers/memory.js';
import { openWorkerRuntime } from '../../src/query/workers/runtime.js';
import { addSmallTables } from '../support/small-tables.js';
import { sqlLines } from '../support/sql-lines.js';
import { comparable, KEEP_ALL_ROWS, openWorkbench, threshold, TINY_CUT_OFFS } from '../support/workbench.js';
import { watchWorkers } from '../support/workers.js';

const CORPUS = [
  ...sqlLines(new URL('../sql/wide-sql.txt', import.meta.url)).filter((_, index) => index % 3 === 0),
  'SELECT flag, COUNT(*), SUM(price) FROM events GROUP BY flag',
  'SELECT id % 4, COUNT(*), AVG(ratio) FROM events GROUP BY 1',
  'SELECT COUNT(*)\nFROM events JOIN nothing USING (id)',
  'SELECT COUNT(*) FROM events WHERE dya IS NULL',
  'SELECT day + day FROM events',
  'SELECT FROM FROM',
  "SELECT n, -0.0::DOUBLE, 'inf'::DOUBLE FROM many a",
];

describe('a query that runs in a worker', function () {
  this.timeout(300_000);
  const workers = watchWorkers();
  const inWorker = (options = {}) =>
    openWorkbench({ standby: false, log: { warn: (line) => expect.fail(line) }, ...options }, openWorkerRuntime);

  async function seenBy(bench, sql) {
    const { rows = [], ...rest } = await bench.outcome(sql);
    const { datasets, outcome } = bench.audit.at(-1);
    // Only an audit id differs between two runs.
    const told = JSON.stringify(rest).replace(/audit id [\w-]+/, '');
    return { rows: comparable(rows), told, datasets, outcome, failures: bench.failures.splice(0).map(String) };
  }

  it('has the same rows, notices, refusal and audit entry as in this process', async () => {
    const benches = await Promise.all([openWorkbench, inWorker].map((open) => open({ cutOffs: TINY_CUT_OFFS })));
    try {
      const [tables] = await Promise.all(benches.map(addSmallTables));
      for (const bench of benches) await bench.table('many', 'SELECT range AS n FROM range(5000)');
      const outcomes = new Set();
      for (const policies of [{}, KEEP_ALL_ROWS, threshold(2, ['id'])]) {
        const datasets = [...tables, 'many'].map((name) => [name, ['people', 'events'].includes(name) ? policies : {}]);
        for (const bench of benches) bench.offer(Object.fromEntries(datasets));
        // The last ones come twice, since a query that is known takes a shorter way.
        for (const sql of [...CORPUS, ...CORPUS.slice(-7)]) {
          const [here, apart] = await Promise.all(benches.map((bench) => seenBy(bench, sql)));
          expect(apart, sql).to.deep.equal(here);
          outcomes.add(here.outcome);
        }
      }
      expect([...outcomes]).to.include.members(['OK', 'AGGREGATION_REQUIRED', 'VIEW_NOT_FOUND', 'SYNTAX_ERROR']);
    } finally {
      await Promise.all(benches.map((bench) => bench.close()));
    }
  });

  it('is sent its access only when that changes, and asks nothing back when it comes again', async () => {
    const bench = await inWorker();
    try {
      await bench.table('t', 'SELECT range AS n FROM range(4)');
      const count = async () => (await bench.query('SELECT COUNT(*) FROM t')).rows;
      bench.offer({ t: {} });
      await count();
      const worker = workers.of('runner');
      const asked = workers.madeBy(worker);
      for (let run = 0; run < 3; run++) expect(await count()).to.deep.equal([[4]]);
      expect(workers.madeBy(worker)).to.deep.equal(asked);
      expect(workers.accountsOf(worker)).to.have.length(1);
      expect(bench.audit.map(({ datasets }) => datasets.length)).to.deep.equal([1, 1, 1, 1]);

      bench.offer({ t: threshold(5) });
      expect(await count()).to.deep.equal([[null]]);
      expect(workers.accountsOf(worker)).to.have.length(2);
    } finally {
      await bench.close();
    }
  });

  it("takes over another account's worker only when there are many and that one is idle", async () => {
    const accessOf = async (account) => ({ account, revision: '1', dataRoot: '', participations: [] });
    const bench = await inWorker({ access: { accessOf } });
    const ask = (account, sql) => bench.analyses.query({ account, protocol: 'cli' }, { sql });
    try {
      const values = `(VALUES ${Array.from({ length: 100 }, (_, n) => `(${n})`)})`;
      const unread = await ask('first', `SELECT 1 FROM ${values} a, ${values} b`);
      for (let n = 1; n <= 10; n++) {
        expect((await collect(await ask(`a${n}`, 'SELECT current_account()'))).rows).to.deep.equal([[`a${n}`]]);
      }
      const served = workers.started().map(workers.accountsOf);
      expect(served.slice(0, 4)).to.deep.equal([['first'], ['a1', 'a9'], ['a2', 'a10'], ['a3']]);
      expect((await collect(unread)).rows).to.have.length(10_000);
    } finally {
      await bench.close();
    }
  });

  it('is refused, new or known, while its audit entry cannot be written', async () => {
    let isFull = false;
    const begin = () => (isFull ? Promise.reject(new Error('The disk is full')) : Promise.resolve());
    const bench = await inWorker({ audit: { begin, finish: begin } });
    bench.offer({});
    try {
      expect((await bench.query('SELECT 1')).rows).to.deep.equal([[1]]);
      isFull = true;
      for (const sql of ['SELECT 1', 'SELECT 2']) {
        expect((await bench.outcome(sql)).error.message).to.include('The audit log cannot be written');
      }
    } finally {
      await bench.close();
    }
  });
});

describe('the memory limit of all workers', () => {
  const LIMIT = 1e9;
  const busy = (megabytes) => ({ memory: megabytes * 1e6, isBusy: true });
  const idle = (megabytes) => ({ memory: megabytes * 1e6, isBusy: false });

  it('ends nobody within it, and past it the largest, unless an idle one holds much', () => {
    expect(victimAmong([busy(600), idle(400)], LIMIT)).to.equal(undefined);
    expect(victimAmong([busy(450), busy(501), idle(50)], LIMIT)).to.deep.equal(busy(501));
    expect(victimAmong([busy(801), idle(200)], LIMIT)).to.deep.equal(idle(200));
  });

  it('gives an engine its part of what the others leave, and of an equal share at least', () => {
    expect(engineLimitBeside([], LIMIT)).to.equal('750000KB');
    expect(engineLimitBeside([idle(0), idle(900)], LIMIT)).to.equal('750000KB');
    expect(engineLimitBeside([busy(200)], LIMIT)).to.equal('600000KB');
    expect(engineLimitBeside([busy(900)], LIMIT)).to.equal('375000KB');
    expect(engineLimitBeside([busy(450), busy(450)], LIMIT)).to.equal('250000KB');
  });
});
