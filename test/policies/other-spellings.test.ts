import { expect } from 'chai';
import fc from 'fast-check';
import { runs, SEED } from '../support/draws.js';
import { openWorkbench } from '../support/workbench.js';
import { keyedWorld, TYPES } from './model/everyday/draw.js';
import { offer } from './model/offer.js';
import { rounded } from './model/rounded.js';
import { spellingsOf } from './model/spellings.js';

describe('under a threshold, on drawn tables,', function () {
  this.timeout(3_600_000);
  let bench;
  before(async () => (bench = await openWorkbench()));
  after(() => bench.close());

  async function rowsOf(sql) {
    const { rows, error } = await bench.outcome(sql);
    expect(error, `${sql}: ${error?.message}`).to.equal(undefined);
    return rows;
  }

  Object.keys(spellingsOf(['e'])).forEach((title, index) => {
    it(title, async () => {
      let withValues = 0;
      for (const key of [['e'], ['e', 'h']]) {
        const property = fc.asyncProperty(keyedWorld(key), async (world) => {
          await offer(bench, world, TYPES);
          for (const [longer, ...forms] of spellingsOf(key)[title]) {
            const expected = await rowsOf(longer);
            for (const sql of forms) expect(rounded(await rowsOf(sql)), sql).to.deep.equal(rounded(expected));
            if (expected.some((row) => row.at(-1) !== null)) withValues++;
          }
        });
        await fc.assert(property, { seed: SEED + index * 2 + key.length, numRuns: runs(1), endOnFailure: true });
      }
      expect(bench.failures).to.deep.equal([]);
      expect(withValues).to.be.above(0);
    });
  });
});
