import { expect } from 'chai';
import { Refusal } from '../../src/common/refusal.js';
import { openWorkbench, threshold } from '../support/workbench.js';

const nest = (times, wrap, core) => Array.from({ length: times }).reduce(wrap, core);
const list = (times, item, separator = ', ') =>
  Array.from({ length: times }, (_, index) => item(index)).join(separator);

const BOMBS = {
  '5,000 nested brackets': `SELECT ${'('.repeat(5000)}1${')'.repeat(5000)}`,
  '3 MB of text': `SELECT 1 ${' '.repeat(3_000_000)}`,
  'a sum of 5,000 terms': `SELECT ${list(5000, () => '1', ' + ')}`,
  '20,000 NOTs': `SELECT ${'NOT '.repeat(20_000)}TRUE`,
  '40 CTEs that each double the last': `WITH c0 AS (FROM t), ${list(40, (i) => `c${i + 1} AS (FROM c${i} UNION ALL FROM c${i})`)} SELECT COUNT(*) FROM c40`,
  'a chain of 2,000 CTEs': `WITH c0 AS (FROM t), ${list(2000, (i) => `c${i + 1} AS (FROM c${i})`)} SELECT COUNT(*) FROM c2000`,
  '60 aliases that each double the last': `SELECT 1 AS a0, ${list(60, (i) => `a${i} + a${i} AS a${i + 1}`)}`,
  'a filter over 60 subqueries that each double a column': `SELECT COUNT(*) FROM ${nest(60, (inner) => `(SELECT n + n AS n FROM ${inner})`, 't')} WHERE n > 0`,
  'a CASE that the parser copies': `SELECT ${nest(60, (inner) => `CASE ${inner} WHEN 1 THEN 1 WHEN 2 THEN 2 END`, '1')}`,
  'a window that the parser copies': nest(
    30,
    (inner) => `SELECT SUM(1) OVER w + SUM(1) OVER w WINDOW w AS (ORDER BY (${inner}))`,
    'SELECT 1',
  ),
  'NULLIF in NULLIF': `SELECT ${nest(60, (inner) => `NULLIF(${inner}, 1)`, 'n')} FROM t`,
  'BETWEEN in BETWEEN': `SELECT COUNT(*) FROM t WHERE ${nest(60, (inner) => `(${inner} BETWEEN FALSE AND TRUE)`, '(n > 0)')}`,
  'a CUBE of 30 keys': `SELECT 1 FROM t GROUP BY CUBE (${list(30, (i) => `n + ${i}`)})`,
  'wildcards that double the columns': `SELECT COUNT(*) FROM ${nest(40, (inner) => `(SELECT *, * FROM ${inner})`, 't')}`,
  'TRY in TRY': `SELECT SUM(${nest(30, (inner) => `ln(coalesce(${inner}, 0))`, 'n')}) FROM t`,
};

describe('a query past a limit', () => {
  let bench;
  before(async () => {
    bench = await openWorkbench({ limits: { resultRows: 5000, seconds: 20 }, memoryLimit: '200MB' });
    await bench.table('t', 'SELECT range AS n FROM range(10000)');
    bench.offer({ t: threshold(3), open: { table: 't' } });
  });
  after(() => bench.close());
  afterEach(async () => expect((await bench.query('SELECT COUNT(*) FROM t')).rows).to.deep.equal([[10000]]));

  for (const [name, sql] of Object.entries(BOMBS)) {
    it(`is refused from its text: ${name}`, async () => {
      const { error } = await bench.outcome(sql);
      expect(error).to.include({ code: 'LIMIT_EXCEEDED' });
      expect(error.message).to.match(/limit (of|is) \d+ (levels|bytes|parts)/);
    });
  }

  it('is not one with a long list or many branches', async () => {
    expect((await bench.query(`SELECT COUNT(*) FROM t WHERE n IN (${list(20_000, (i) => i * 2)})`)).rows).to.deep.equal(
      [[5000]],
    );
    expect((await bench.query(list(300, (i) => `SELECT ${i}`, ' UNION ALL '))).rows).to.have.length(300);
  });

  it('is never cut short in silence', async () => {
    expect((await bench.query('FROM open LIMIT 5000')).rows).to.have.length(5000);
    expect((await bench.outcome('FROM open LIMIT 5001')).error.message).to.include('limit of 5000');
    expect(bench.audit.at(-1)).to.include({ outcome: 'LIMIT_EXCEEDED' });
  });

  it('is refused for memory', async () => {
    const { error } = await bench.outcome("SELECT len(list(a.n::VARCHAR || repeat('x', 100))) FROM open a, open b");
    expect(error).to.include({ code: 'LIMIT_EXCEEDED' });
    expect(error.message).to.include('memory');
  });
});

describe('a running query', () => {
  const ENDLESS = 'SELECT SUM(hash(a.n, b.n, c.n) % 2) FROM t a, t b, t c';
  let bench;
  async function open(limits) {
    bench = await openWorkbench({ limits });
    await bench.table('t', 'SELECT range AS n FROM range(100000)');
    bench.offer({ t: {} });
  }
  const started = async () => {
    while (bench.audit.length === 0) await new Promise((resolve) => setTimeout(resolve, 5));
  };
  afterEach(() => bench.close());

  it('ends at the time limit', async () => {
    await open({ seconds: 0.3 });
    expect((await bench.outcome(ENDLESS)).error.message).to.include('limit of 0.3 seconds');
  });

  it('ends with its caller’s reason', async () => {
    await open();
    const controller = new AbortController();
    const pending = bench.analyses
      .query({ ...bench.caller, signal: controller.signal }, { sql: ENDLESS })
      .catch((error) => error);
    await started();
    const reason = new Refusal('UNAUTHENTICATED', 'Gone.', '');
    controller.abort(reason);
    expect(await pending).to.equal(reason);
  });

  it('ends when its dataset is unlinked', async () => {
    await open();
    const pending = bench.outcome(ENDLESS);
    await started();
    bench.offer({});
    expect((await pending).error).to.include({
      code: 'UNAVAILABLE',
      message: 'Your access changed while the query ran.',
    });
  });

  it('goes on when something else changes', async () => {
    await open({ seconds: 1 });
    const pending = bench.outcome(ENDLESS);
    await started();
    bench.offer({ t: {}, other: { table: 't' } });
    expect((await pending).error).to.include({ code: 'LIMIT_EXCEEDED' });
  });

  it('that fails after rows have left says so, with an audit id and no engine text', async () => {
    await open({ resultRows: 1e9 });
    await bench.table('long', "SELECT CASE WHEN range = 2999999 THEN 'a-value' ELSE '1' END AS s FROM range(3000000)");
    bench.offer({ long: {} });
    let rows = 0;
    const read = async () => {
      const { batches } = await bench.analyses.query(bench.caller, { sql: 'SELECT s::INT FROM long' });
      for await (const batch of batches) rows += batch.length;
    };
    const error = await read().catch((thrown) => thrown);
    expect(error.code).to.equal('EXECUTION_FAILED');
    expect(error.message).to.include(bench.audit[0].id).and.not.include('a-value');
    expect(bench.audit[0]).to.include({ outcome: 'EXECUTION_FAILED', rows });
  });
});
