import { expect } from 'chai';
import fc from 'fast-check';
import { runs, SEED } from '../support/draws.js';
import { openWorkbench, TINY_CUT_OFFS } from '../support/workbench.js';
import { STEPS, trial, TYPES } from './model/everyday/draw.js';
import { evaluate, sqlOf } from './model/everyday/evaluate.js';
import { offer } from './model/offer.js';
import { rounded } from './model/rounded.js';

const REFUSALS = ['AGGREGATION_REQUIRED', 'AGGREGATE_NOT_ALLOWED', 'UNSUPPORTED_SQL', 'ENTITY_KEY_RESTRICTED'];
const FIELDS = { countUnmatched: 'count_unmatched', orderStatistics: 'order_statistics' };

/** The field that would let a refused query run if every threshold that is not strict had it, if there is one. */
function liftingField(world, query) {
  return Object.keys(FIELDS).find((field) => {
    const allowing = ({ aggregation: rule, ...layer }) => ({
      ...layer,
      aggregation: rule && { ...rule, [field]: !rule.strict },
    });
    const wider = Object.entries(world).map(([name, it]) => [name, { ...it, layers: it.layers.map(allowing) }]);
    const { rows, mayRefuse } = evaluate(Object.fromEntries(wider), query);
    return rows && !mayRefuse;
  });
}

const WAYS = {
  'in one statement': { worlds: 7, seed: SEED },
  'in stages': { worlds: 3, seed: SEED + 1, cutOffs: TINY_CUT_OFFS },
};

describe('everyday SQL under a threshold, and a plain evaluator,', function () {
  this.timeout(3_600_000);

  for (const [way, { worlds, seed, cutOffs }] of Object.entries(WAYS))
    it(`give the same rows or refusal ${way}`, async () => {
      const bench = await openWorkbench({ cutOffs });
      const answered = new Set();
      const property = fc.asyncProperty(trial(30), async ([world, queries]) => {
        await offer(bench, world, TYPES);
        for (const query of queries) {
          const [sql, expected] = [sqlOf(query), evaluate(world, query)];
          if (!expected.rows && !expected.mayRefuse) continue;
          const { rows, error } = await bench.outcome(sql);
          expect(bench.failures, sql).to.deep.equal([]);
          if (error) {
            expect(error.code, `${sql}: ${error.message}`).to.be.oneOf(expected.mayRefuse ? REFUSALS : []);
            const field = !expected.rows && liftingField(world, query);
            if (field) expect(`${error.message} ${error.hint}`, sql).to.include(FIELDS[field]);
            continue;
          }
          expect(expected.rows, `${sql} must be refused`).to.be.an('array');
          expect(rounded(rows), sql).to.deep.equal(rounded(expected.rows));
          if (expected.references.length > 0 && rows.some((row) => row.at(-1) !== null))
            for (const { name } of query.steps) answered.add(name);
        }
      });
      await fc.assert(property, { seed, numRuns: runs(worlds), endOnFailure: true }).finally(() => bench.close());
      expect(answered.size).to.be.above(Object.keys(STEPS).length / 2);
    });
});
