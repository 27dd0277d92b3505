import { expect } from 'chai';
import { loadTpc, TPC_SUITES, underThreshold } from '../support/tpc.js';
import { comparable, KEEP_ALL_ROWS, openWorkbench } from '../support/workbench.js';

for (const { suite, count, scale } of TPC_SUITES) {
  describe(`the ${suite} queries`, () => {
    let bench, tables, queries;
    const expected = new Map();

    before(async () => {
      bench = await openWorkbench();
      ({ tables, queries } = await loadTpc(bench, suite, scale));
      for (const { number, sql } of queries) expected.set(number, await bench.bareQuery(sql));
      expect(queries).to.have.length(count);
    });
    after(() => bench.close());

    for (const [terms, policies] of [
      ['with no policy', {}],
      ['as protected data from which nothing is hidden', KEEP_ALL_ROWS],
    ]) {
      it(`all give what bare DuckDB gives, ${terms}`, async () => {
        bench.offer(Object.fromEntries(tables.map((name) => [name, policies])));
        for (const { number, sql } of queries) {
          const { columns, rows, error } = await bench.outcome(sql);
          const bare = expected.get(number);
          expect(error, `query ${number}: ${error?.message} ${bench.failures.at(-1)}`).to.equal(undefined);
          expect(columns, `query ${number}`).to.deep.equal(bare.columns);
          expect(comparable(rows), `query ${number}`).to.deep.equal(comparable(bare.rows));
        }
      });
    }
  });
}

describe('TPC-H under a threshold on customers', () => {
  const SIZE = 8;
  let bench, tables, queries;

  before(async () => {
    bench = await openWorkbench();
    ({ tables, queries } = await loadTpc(bench, 'tpch', 0.05));
  });
  after(() => bench.close());

  const offer = (fields?) => bench.offer(underThreshold('tpch', tables, SIZE, fields));
  const textOf = (wanted) => queries.find(({ number }) => number === wanted).sql;

  async function expectBareAnswer(sql) {
    const [ours, bare] = [await bench.query(sql), await bench.bareQuery(sql)];
    expect(bare.rows.length).to.be.above(1);
    expect({ columns: ours.columns, rows: ours.rows }).to.deep.equal(bare);
  }

  it('answers query 4, whose groups are all large', async () => {
    offer();
    await expectBareAnswer(textOf(4));
  });

  it('answers query 21, and pools the suppliers who kept few customers waiting', async () => {
    offer();
    const suppliersWith = async (count) =>
      (await bench.bareQuery(textOf(21).replace('ORDER BY', `HAVING COUNT(DISTINCT o_custkey) ${count} $&`))).rows;
    const [large, small] = [await suppliersWith(`>= ${SIZE}`), await suppliersWith(`< ${SIZE}`)];
    expect(Math.min(large.length, small.length)).to.be.above(1);
    const { rows, remainderRows } = await bench.query(textOf(21));
    expect(rows.filter((_, at) => !remainderRows.includes(at))).to.deep.equal(large);
    expect(remainderRows.map((at) => rows[at])).to.deep.equal([[null, small.reduce((sum, [, n]) => sum + n, 0)]]);
  });

  it('answers query 22, on the customers without orders, only with count_unmatched', async () => {
    offer();
    expect((await bench.outcome(textOf(22))).error.hint).to.include('count_unmatched');
    offer({ countUnmatched: true });
    await expectBareAnswer(textOf(22));
  });
});

// docs/performance.md has these counts, and the reason for each refusal.
describe('TPC-DS under a threshold on customers', () => {
  const REFUSED = [1, 10, 14, 16, 30, 32, 34, 35, 46, 68, 69, 73, 75, 79, 81, 84, 92, 94, 95];
  let bench, tables, queries;

  before(async () => {
    bench = await openWorkbench();
    ({ tables, queries } = await loadTpc(bench, 'tpcds', 0.01));
  });
  after(() => bench.close());

  async function refusedWith(fields) {
    bench.offer(underThreshold('tpcds', tables, 5, fields));
    const refused = [];
    for (const { number, sql } of queries) if ((await bench.outcome(sql)).error) refused.push(number);
    expect(bench.failures).to.deep.equal([]);
    return refused;
  }

  it('runs 79 of the queries', async () => {
    expect(await refusedWith({})).to.have.members([...REFUSED, 23]);
  });

  it('runs 80 with the three fields', async () => {
    expect(await refusedWith({ countUnmatched: true, orderStatistics: true, owned: true })).to.have.members(REFUSED);
  });
});
