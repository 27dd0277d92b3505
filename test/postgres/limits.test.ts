import { expect } from 'chai';
import { TestServer, until } from '../support/server.js';
import { CONSUMER, ENDLESS, manyRows, send, Wire } from '../support/wire.js';

const { parse, bind, execute, sync } = send;

describe('limits, cancelling and the drain on the PostgreSQL port', () => {
  let served: TestServer;
  let wire: Wire;
  const running = (count: number) => until(async () => (await served.metric('anteroom_queries_running')) === count);
  const rowsSent = () => served.metric('anteroom_result_rows_total{door="postgres"}');
  const cancel = async (key: Buffer) => (await Wire.open(served)).exchange(send.cancel(key));
  const start = async (options = {}) => {
    served = await TestServer.start(undefined, options);
    wire = await Wire.login(served);
  };
  afterEach(() => (wire.close(), served.close()));

  it('cancels a query for the right key alone, and the connection goes on', async () => {
    await start();
    await cancel(wire.key);
    wire.write(send.query(`${ENDLESS}; SELECT 1`));
    await running(1);
    await cancel(Buffer.concat([wire.key.subarray(0, 7), Buffer.from([~wire.key[7]])]));
    expect(await served.metric('anteroom_queries_running')).to.equal(1);
    await cancel(wire.key);
    const { types, error } = await wire.read();
    expect([types, error.C]).to.deep.equal(['EZ', '57014']);
    expect((await wire.query('SELECT 1')).rows).to.deep.equal([['1']]);
  });

  it('cancels at statement_timeout', async () => {
    await start();
    expect((await wire.query(`SET statement_timeout = '50ms'; ${ENDLESS}`)).error.C).to.equal('57014');
  });

  for (const most of [2, 6]) {
    it(`refuses one more open cursor than a --max-running of ${most}, which would wait for its own connection`, async () => {
      await start({ concurrency: { running: most } });
      await wire.query('BEGIN');
      const declare = async (n) => (await wire.query(`DECLARE c${n} CURSOR FOR ${manyRows(4)}`)).error?.M;
      for (let n = 0; n < most; n++) expect(await declare(n)).to.equal(undefined);
      expect(await declare(most)).to.include(`limited to ${most} large results`);
    });
  }

  it('cancels the query and the cursors of a client that hangs up, and audits that', async () => {
    await start();
    await wire.query(`BEGIN; DECLARE c CURSOR FOR ${manyRows(6)}`);
    wire.write(send.query(ENDLESS));
    await running(2);
    wire.close();
    await running(0);
    const cancelled = () => served.server.context.audit.entries(CONSUMER, { outcome: 'CANCELLED' });
    await until(async () => (await cancelled()).rows.length === 2);
  });

  it('reads rows no faster than the client does', async () => {
    await start();
    wire.socket.pause();
    wire.write(send.query(manyRows(6, 1000)));
    await until(rowsSent);
    // Each round trip gives the stalled query a turn.
    const other = await Wire.login(served);
    for (let i = 0; i < 100; i++) await other.query('SELECT 1');
    expect(await rowsSent()).to.be.below(50_000);
    await cancel(wire.key);
    await running(0);
    wire.socket.resume();
    expect(await wire.read())
      .to.deep.include({ tags: [] })
      .and.nested.include({ 'error.C': '57014' });
  });

  it('never passes off a result that was cut short as whole', async () => {
    await start({ limits: { resultRows: 5000 } });
    expect(await wire.query(manyRows(4)))
      .to.deep.include({ tags: [] })
      .and.nested.include({ 'error.C': '54000' });
    await wire.query(`BEGIN; DECLARE c CURSOR FOR ${manyRows(4)}`);
    for (let i = 0; i < 2; i++) expect((await wire.query('FETCH ALL c')).error.C).to.equal('54000');
  });

  it('refuses oversized text, and answers the next query', async () => {
    await start();
    await wire.query(`SET long = '${'x'.repeat(900_000)}'`);
    const doubling = Array.from({ length: 40 }, (_, i) => `t${i + 1} AS (FROM t${i} UNION ALL FROM t${i})`);
    const deep = `${'('.repeat(5000)}1${')'.repeat(5000)}`;
    for (const sql of [
      `SELECT ${deep}`,
      `SET v = ${deep}`,
      `SELECT ${deep} FROM pg_class`,
      `CALL RUN(${'['.repeat(5000)})`,
      `CALL RUN('freeform_sql_demo', '${'a: b\n'.repeat(30_000)}')`,
      `SELECT '${'x'.repeat(3_000_000)}'`,
      `WITH t0 AS (SELECT 1), ${doubling} FROM t40`,
      `WITH t0 AS (SELECT * FROM pg_type), ${doubling} FROM t40`,
      `SET v = [${'1, '.repeat(100_000)}1]`,
      `SELECT ${'len($long), '.repeat(300)}1`,
      `SELECT coalesce(${'$long, '.repeat(300)}'')`,
      `VALUES ${'($long), '.repeat(300)}('')`,
      `SELECT 1 WHERE 'a' IN (${'$long, '.repeat(300)}'')`,
      `SELECT $long FROM pg_class`,
      `CALL RUN('freeform_sql_demo', 'x', [$long, $long], [], {})`,
    ]) {
      expect((await wire.query(sql)).error.C, sql.slice(0, 30)).to.equal('54000');
      expect((await wire.ask(sql)).error.C).to.equal('54000');
    }
    expect((await wire.query('SELECT 1')).rows).to.deep.equal([['1']]);
  });

  it('bounds what a connection keeps', async () => {
    await start();
    const fit = async (count: number, message: (name: string) => Buffer[], done: string) => {
      const answer = await wire.exchange(...Array.from({ length: count }, (_, i) => message(`n${i}`)).flat(), sync);
      expect(answer.error.C).to.equal('54000');
      await wire.query('DISCARD ALL');
      return answer.all(done).length;
    };
    expect(await fit(1001, (name) => [parse('SELECT 1', name)], '1')).to.equal(1000);
    expect(await fit(10, (name) => [parse(' '.repeat(900_000), name)], '1')).to.equal(8);
    expect(await fit(33, (portal) => [parse('SELECT 1'), bind({ portal })], '2')).to.equal(32);
    expect(await fit(5, (portal) => [parse(manyRows(5)), bind({ portal }), execute(portal, 1)], 's')).to.equal(4);
    await running(0);
  });

  it('drains: idle clients go at once, and one that is reading gets all its rows', async () => {
    await start();
    const idle = await Wire.login(served);
    wire.socket.pause();
    wire.write(send.query(manyRows(5, 300)));
    await until(rowsSent);
    const closed = served.server.close(50_000);
    expect((await idle.read()).error).to.include({ S: 'FATAL', C: '57P01' });
    wire.socket.resume();
    expect((await wire.read()).tags).to.deep.equal(['SELECT 100000']);
    expect((await wire.read()).error.C).to.equal('57P01');
    await closed;
  });

  it('tells a client whose query outlasts the drain', async () => {
    await start();
    wire.write(send.query(ENDLESS));
    await running(1);
    await served.server.close(0);
    expect((await wire.read()).error.M).to.include('stopping');
  });
});
