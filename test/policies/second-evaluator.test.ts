import { expect } from 'chai';
import fc from 'fast-check';
import { runs, SEED } from '../support/draws.js';
import { comparable, openWorkbench, TINY_CUT_OFFS } from '../support/workbench.js';
import { query, sqlOf, world } from './model/draw.js';
import { joinQuery, joinSqlOf, joinWorld } from './model/draw-joins.js';
import { evaluateJoin } from './model/evaluate-joins.js';
import { evaluate } from './model/evaluate.js';
import { offer } from './model/offer.js';

const WAYS = {
  'in one statement': undefined,
  'in stages': TINY_CUT_OFFS,
  'in stages with a long prefix': { exactRows: 6, prefixRows: 20, smallGroup: 2 },
};

for (const [way, cutOffs] of Object.entries(WAYS))
  describe(`the passes, ${way}, and a plain evaluator`, function () {
    this.timeout(3_600_000);
    let bench;
    before(async () => (bench = await openWorkbench({ cutOffs })));
    after(() => bench.close());

    it('give the same rows for drawn tables, policies and queries', async () => {
      let withValues = 0;
      const property = fc.asyncProperty(
        world,
        fc.array(query, { minLength: 8, maxLength: 8 }),
        async (drawn, queries) => {
          await offer(bench, drawn);
          for (const one of queries) {
            const expected = evaluate(drawn, one);
            const { rows, error } = await bench.outcome(sqlOf(one));
            const [got, wanted] = [
              error?.code ?? comparable(rows),
              Array.isArray(expected) ? comparable(expected) : expected,
            ];
            expect(bench.failures, sqlOf(one)).to.deep.equal([]);
            expect(got, sqlOf(one)).to.deep.equal(wanted);
            if (rows?.flat().some((cell) => cell !== null)) withValues++;
          }
        },
      );
      await fc.assert(property, { seed: SEED, numRuns: runs(30), endOnFailure: true });
      expect(withValues).to.be.above(runs(30) * 2);
    });
  });

describe('the join and projection passes, and a plain evaluator', function () {
  this.timeout(3_600_000);
  let bench;
  before(async () => (bench = await openWorkbench()));
  after(() => bench.close());

  it('give the same rows or refusal for drawn tables, policies and joins', async () => {
    const seen = new Set();
    const queries = fc.array(joinQuery, { minLength: 15, maxLength: 15 });
    const property = fc.asyncProperty(joinWorld, queries, async (drawn, some) => {
      await offer(bench, drawn);
      for (const one of some) {
        const [sql, expected] = [joinSqlOf(one), evaluateJoin(drawn, one)];
        const { rows, error } = await bench.outcome(sql);
        expect(bench.failures, sql).to.deep.equal([]);
        expect(error?.code, `${sql}: ${error?.message}`).to.be.oneOf(
          expected.codes.length > 0 ? expected.codes : [undefined],
        );
        if (!error) expect(comparable(rows), sql).to.deep.equal(comparable(expected.rows));
        if (new Set(expected.codes).size === 1) seen.add(error.code);
        for (const trait of ['nullifies', 'meetsRequirement']) if (expected[trait] && rows?.length > 0) seen.add(trait);
      }
    });
    await fc.assert(property, { seed: SEED, numRuns: runs(40), endOnFailure: true });
    expect([...seen]).to.have.members([
      'JOIN_REQUIRED',
      'JOIN_KEY_NOT_ALLOWED',
      'PROJECTION_DENIED',
      'nullifies',
      'meetsRequirement',
    ]);
  });
});
