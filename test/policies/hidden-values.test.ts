import { expect } from 'chai';
import fc from 'fast-check';
import { runs, SEED } from '../support/draws.js';
import { comparable, openWorkbench, threshold, TINY_CUT_OFFS, valuesOf } from '../support/workbench.js';
import { CONSTRUCTS, everyConstruct, query, twinsOf, TYPES } from './model/draw-hidden.js';

const POLICIES = {
  columns: ['id', 'n', 's', 'masked'],
  source: { rowAccess: { policy: 'rows', arguments: ['v'], columns: ['shown'], body: 'v' } },
  masks: [{ policy: 'stars', arguments: ['val'], body: "'***'", column: 'masked', using: [] }],
};

for (const [way, cutOffs] of Object.entries({ 'in one statement': undefined, 'in stages': TINY_CUT_OFFS }))
  describe(`hidden values, ${way},`, function () {
    this.timeout(3_600_000);
    let bench;
    before(async () => {
      bench = await openWorkbench({ cutOffs });
      await bench.table('own', "FROM (VALUES (1, 5, 'x'), (2, 6, '1'), (2, 7, '2'), (3, 8, '')) v(id, n, s)");
    });
    after(() => bench.close());

    /** Runs the queries on both twins, and gives whether each was answered. */
    async function compare(tables, rule, queries) {
      const seen = [];
      for (const rows of tables) {
        await bench.table('t', valuesOf(rows, TYPES));
        bench.offer({ t: { ...POLICIES, ...rule }, u: { table: 't', ...POLICIES, ...rule }, own: {} });
        const outcomes = [];
        for (const sql of queries) {
          const { columns, rows: result, remainderRows, notices, error } = await bench.outcome(sql);
          expect(error?.code, sql).to.not.equal('EXECUTION_FAILED');
          const remainders = remainderRows && comparable(remainderRows.map((index) => result[index]));
          outcomes.push({ sql, columns, rows: result && comparable(result), remainders, notices, error });
        }
        seen.push(outcomes);
      }
      expect(seen[1]).to.deep.equal(seen[0]);
      expect(bench.failures).to.deep.equal([]);
      return seen[0].map(({ error }) => !error);
    }

    it('change no row, notice or error', async () => {
      let answered = 0;
      const rules = fc.constantFrom({}, threshold(2), threshold(2, ['id']));
      const queries = fc.array(query, { minLength: 8, maxLength: 8 });
      const property = fc.asyncProperty(twinsOf(0, 10), rules, queries, async (...drawn) => {
        answered += (await compare(...drawn)).filter(Boolean).length;
      });
      await fc.assert(property, { seed: SEED, numRuns: runs(20), endOnFailure: true });
      expect(answered).to.be.above(runs(20) * 2);
    });

    it('change nothing in per-entity steps, grouping sets, statistics and nested values', async () => {
      const answered = new Set();
      const fields = { countUnmatched: true, orderStatistics: true, ownedKeys: ['s', 'masked', 'unlisted'] };
      const rule = { source: { ...POLICIES.source, aggregation: { ...threshold(2, ['id']).aggregation, ...fields } } };
      const property = fc.asyncProperty(fc.noBias(twinsOf(6, 14)), everyConstruct, async (tables, queries) => {
        const answers = await compare(tables, rule, Object.values(queries));
        for (const [index, name] of Object.keys(queries).entries()) if (answers[index]) answered.add(name);
      });
      await fc.assert(property, { seed: SEED + Number(Boolean(cutOffs)), numRuns: runs(1), endOnFailure: true });
      expect(answered.size).to.be.above(Object.keys(CONSTRUCTS).length * 0.75);
    });
  });
