import { expect } from 'chai';
import { Connection } from '../../src/engines/duckdb/connection.js';
import { KEEP_ALL_ROWS, openWorkbench } from '../support/workbench.js';

describe("an engine's failure", () => {
  const { prepare } = Connection.prototype;
  let bench;
  before(async () => {
    bench = await openWorkbench({ memoryLimit: '100MB', threads: 1, limits: { resultRows: 1e9 } });
    await bench.table('t', 'SELECT range AS n FROM range(1000)');
    bench.offer({ t: KEEP_ALL_ROWS, open: { table: 't' } });
  });
  afterEach(() => void (Connection.prototype.prepare = prepare));
  after(() => bench.close());

  for (const [message, code] of [
    ['Out of Memory Error: failed to allocate', 'LIMIT_EXCEEDED'],
    ['IO Error: No space left on device', 'UNSUPPORTED_SQL'],
  ]) {
    it(`in a probe turns no good pattern into NULL: ${message}`, async () => {
      const sql = `SELECT COUNT(*) AS ${code} FROM t WHERE regexp_matches(n::VARCHAR, '^99')`;
      Connection.prototype.prepare = function (text) {
        return text.includes("regexp_matches(''") ? Promise.reject(new Error(message)) : prepare.call(this, text);
      };
      expect((await bench.outcome(sql)).error).to.include({ code });
      Connection.prototype.prepare = prepare;
      expect((await bench.query(sql)).rows).to.deep.equal([[11]]);
    });
  }

  async function brokenBy(last) {
    const sql = `SELECT a.n FROM open a, open b UNION ALL ${last}`;
    const { batches } = await bench.analyses.query(bench.caller, { sql });
    const read = async () => {
      for await (const batch of batches) expect(batch).to.not.have.length(0);
    };
    return read().catch((error) => error);
  }

  it('in the middle of a result is told as a lack of memory, if it is one', async () => {
    const error = await brokenBy("SELECT len(list(a.n::VARCHAR || repeat('x', 500))) FROM open a, open b");
    expect(error).to.include({ code: 'LIMIT_EXCEEDED', message: 'The query needs more memory than the limit.' });
    expect(bench.audit.at(-1).rows).to.be.above(0);
  });

  it('in the middle of a result advises TRY_CAST, if a value is its cause', async () => {
    const error = await brokenBy("SELECT ('x' || n)::INT FROM open");
    expect(error.code).to.equal('EXECUTION_FAILED');
    expect(error.hint).to.include('TRY_CAST');
  });
});
