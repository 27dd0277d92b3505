import { expect } from 'chai';
import { CONNECTION_LIMITS } from '../../src/server/postgres/listener.js';
import { newToken } from '../../src/server/auth/token.js';
import { TestServer, until, writeCredential } from '../support/server.js';
import { CONSUMER, ENDLESS, ROOM, send, Wire } from '../support/wire.js';

describe('logging in on the PostgreSQL port', () => {
  let served: TestServer;
  const refused = async (options) => (await Wire.login(served, options)).greeting.error;
  beforeEach(async () => void (served = await TestServer.start()));
  afterEach(() => served.close());

  it('gives one answer to every bad login, and then limits them', async () => {
    const wrong = await refused({ password: newToken(CONSUMER) });
    expect(wrong).to.include({ S: 'FATAL', C: '28P01' });
    const others = [
      { password: served.tokens['acme-provider'] },
      { user: 'nobody', password: newToken('nobody') },
      { user: '', password: served.tokens[CONSUMER] },
      { password: '', database: 'nowhere' },
    ];
    for (const options of others) expect(await refused(options)).to.deep.equal(wrong);
    for (let i = 0; i < 5; i++) await refused({ password: 'x' });
    expect((await refused({ password: 'x' })).M).to.match(/^LIMIT_EXCEEDED/);
    expect(await refused({})).to.equal(undefined);
  });

  it('repeats no token, wherever it is put', async () => {
    const token = served.tokens[CONSUMER];
    const errors = [await refused({ user: token, password: token }), await refused({ database: token })];
    errors.push((await (await Wire.login(served)).query(`SHOW "${token}"`)).error);
    expect(errors.map(({ C }) => C)).to.deep.equal(['28P01', '3D000', '42704']);
    expect(JSON.stringify([errors, served.logs])).not.to.include(token.slice(-64, -44));
  });

  it('takes the database as the collaboration, and Snowflake’s names for both', async () => {
    const count = async (options) => (await Wire.login(served, options)).query('SELECT COUNT(*) FROM customers');
    const snowflake = { user: 'ACME.CONSUMER', password: served.tokens[CONSUMER], database: 'SFDCR_FREEFORM_SQL_DEMO' };
    expect((await count(snowflake)).rows).to.deep.equal([['300']]);
    expect((await count({ database: CONSUMER })).error.C).to.equal('42P01');
    expect(await refused({ database: 'other' })).to.include({
      C: '3D000',
      H: `The database is a collaboration: ${ROOM}.`,
    });
  });

  it('runs nothing before the password', async () => {
    const wire = await Wire.open(served);
    const { types, error } = await wire.exchange(send.startup({ user: CONSUMER }), send.query('SELECT 1'));
    expect([types, error.C, wire.isClosed]).to.deep.equal(['RE', '08P01', true]);
  });

  it('offers version 3.0 to a newer client', async () => {
    const wire = await Wire.open(served);
    const startup = send.startup({ user: CONSUMER, '_pq_.new': 'on' }, (3 << 16) + 2);
    expect((await wire.exchange(startup, send.password(served.tokens[CONSUMER]))).types).to.equal('vRRKZ');
  });

  it('ends the connections of a Credential that is deleted, idle or busy, and no others', async () => {
    const password = writeCredential(served.room, CONSUMER, 'laptop');
    await served.sync();
    const [idle, busy, other] = await Promise.all(
      [{ password }, { password }, {}].map((one) => Wire.login(served, one)),
    );
    busy.write(send.query(ENDLESS));
    await until(() => served.metric('anteroom_queries_running'));
    served.room.write({ [`${CONSUMER}/credential-laptop.yaml`]: null });
    await served.sync();
    for (const wire of [idle, busy]) {
      expect((await wire.read()).error).to.include({ S: 'FATAL', C: '28P01' });
      expect(wire.isClosed).to.equal(true);
    }
    await until(async () => (await served.metric('anteroom_queries_running')) === 0);
    expect((await other.query('SELECT 1')).rows).to.deep.equal([['1']]);
  });

  it('limits an account’s connections, and lets no silent crowd shut others out', async () => {
    const { perAccount, loggingIn } = CONNECTION_LIMITS;
    const own = await Promise.all(Array.from({ length: perAccount }, () => Wire.login(served)));
    expect((await refused({})).C).to.equal('53300');
    const silent = [];
    for (let i = 0; i < loggingIn; i++) silent.push(await Wire.open(served));
    expect(await refused({ user: 'acme-provider' })).to.equal(undefined);
    await until(() => silent[0].isClosed);
    for (const wire of [...own, ...silent]) wire.close();
    await until(async () => (await served.metric('anteroom_connections{door="postgres"}')) === 1);
    expect(await refused({})).to.equal(undefined);
  });
});
