import { expect } from 'chai';
import fc from 'fast-check';
import { ERROR_CODES } from '../../src/common/refusal.js';
import { EngineFailure } from '../../src/engines/executor.js';
import { tokenize } from '../../src/sql/text/lexer.js';
import { runs, SEED } from '../support/draws.js';
import { addSmallTables } from '../support/small-tables.js';
import { sqlLines } from '../support/sql-lines.js';
import { KEEP_ALL_ROWS, openWorkbench, threshold, TINY_CUT_OFFS } from '../support/workbench.js';

const corpus = sqlLines(new URL('wide-sql.txt', import.meta.url)).map((sql) => [...tokenize(sql)]);
const ODD = [
  "'",
  '"',
  '\0',
  '$1',
  '?',
  '#1',
  ';',
  '--',
  '/*',
  '1e999',
  '\ud800',
  '__proto__',
  'constructor',
  '[]',
  '{a: 1}',
  'x -> x',
  '()',
  '\u00a0',
];
const pool = [...new Set(corpus.flat().map(({ text }) => text)), ...ODD];

/** Replaces a few stretches of a query with nothing, a token, or a stretch of another query. Most keep their kind, so that they still parse. */
export const mutant = fc
  .tuple(fc.constantFrom(...corpus), fc.array(fc.tuple(fc.nat(), fc.nat(), fc.nat(9)), { minLength: 1, maxLength: 2 }))
  .map(([original, edits]) => {
    const parts = original.map(({ text, start }, index) => (original[index - 1]?.end === start ? '' : ' ') + text);
    for (const [where, pick, how] of edits) {
      const at = where % original.length;
      const alike = (how < 4 ? original : corpus[pick % corpus.length]).filter(
        ({ kind }) => kind === original[at].kind,
      );
      if (how < 7) parts[at] = ` ${alike[pick % alike.length]?.text ?? ''}`;
      else if (how === 7) parts[at] += ` ${pool[pick % pool.length]}`;
      else if (how === 8) parts.fill('', at, at + 1 + (pick % 4));
      else parts[at] = ` (${corpus[pick % corpus.length].map(({ text }) => text).join(' ')})`;
    }
    return parts.join('');
  });

/** How the engine fails on a value. Any other failure means that the SQL which we printed for it is wrong. */
const BAD_VALUE = /^(Conversion|Out of Range|Invalid Input) Error/;

describe('mutated SQL', function () {
  this.timeout(3_600_000);
  let bench, tables;
  before(async () => {
    bench = await openWorkbench({
      limits: { seconds: 2, resultRows: 10_000 },
      memoryLimit: '500MB',
      cutOffs: TINY_CUT_OFFS,
    });
    tables = await addSmallTables(bench);
  });
  after(() => bench.close());

  /** By the audit entry of the last query. Over protected data, what would fail must give NULL. */
  const readsProtectedData = () => bench.audit.at(-1).datasets.some(({ alias }) => alias !== 'mine');

  for (const [terms, policies] of [
    ['no policy', {}],
    ['row access', KEEP_ALL_ROWS],
    ['a threshold', threshold(3)],
  ]) {
    it(`ends in rows or a coded refusal, and fails only where it may, under ${terms}`, async () => {
      bench.offer(Object.fromEntries(tables.map((name) => [name, name === 'mine' ? {} : policies])));
      const codes = new Set();
      const property = fc.asyncProperty(mutant, async (sql) => {
        const { error } = await bench.outcome(sql);
        codes.add(error?.code);
        if (error) expect(error.code).to.be.oneOf(ERROR_CODES);
        for (const failure of bench.failures.splice(0)) {
          // Whatever is not the engine's own failure is a crash of ours.
          expect(failure, failure.stack).to.be.instanceOf(EngineFailure);
          if (failure.failure.reason === 'memory') continue;
          const because = `${sql}\n${failure.message}`;
          expect(failure.message, because).to.match(BAD_VALUE);
          expect(terms === 'no policy' || !readsProtectedData(), because).to.equal(true);
          // The query's text has been parsed as one SELECT over the test's own tables.
          expect(
            await bench.bareQuery(sql).then(
              () => 'answered',
              () => 'failed',
            ),
            because,
          ).to.equal('failed');
        }
      });
      await fc.assert(property, { seed: SEED, numRuns: runs(500), endOnFailure: true });
      expect([...codes]).to.include.members([undefined, 'SYNTAX_ERROR', 'COLUMN_NOT_FOUND', 'UNSUPPORTED_SQL']);
    });
  }
});
