import { expect } from 'chai';
import { parse } from 'yaml';
import { newToken, tokenHash } from '../../src/server/auth/token.js';
import { doc } from '../support/resources.js';
import { cli } from '../support/room.js';
import { ACCOUNTS, ENDLESS, servedRoom } from '../support/served-room.js';
import { TestServer, until, writeCredential } from '../support/server.js';

describe('a token', () => {
  let served: TestServer;
  beforeEach(async () => (served = await TestServer.start(servedRoom(), { accounts: ACCOUNTS })));
  afterEach(() => served.close());

  const me = (token) => {
    served.tokens.tried = token;
    return served.json('tried', '/v1/me');
  };
  const create = (name, ...more) => cli('token', 'create', name, '--as', 'ann', ...more);

  it('is all that `token create --dir` prints, and only its hash is kept', async () => {
    const { code, stdout, stderr } = await create('my.test', '--dir', served.room.dir, '--expires', '2999-01-31');
    const token = stdout.trim();
    expect([code, stdout]).to.deep.equal([0, `${token}\n`]);
    expect(served.room.read('ann/credential-my-test.yaml')).to.include(tokenHash(token));
    expect(served.room.read('ann/credential-my-test.yaml') + stderr).not.to.include(token);
    const expected = { account: 'ann', credential: 'my.test', expiresAt: '2999-01-31T00:00:00.000Z' };
    expect((await me(token)).body).to.include(expected);
  });

  it('goes to stderr without --dir, and its Credential to stdout with a namespace', async () => {
    const { stdout, stderr } = await create('ci');
    expect(parse(stdout)).to.deep.equal({
      ...doc('Credential', 'ci', { token_sha256: tokenHash(stderr.trim()) }),
      metadata: { name: 'ci', namespace: 'ann' },
    });
    served.room.write({ 'ann/ci.yaml': stdout });
    expect((await me(stderr.trim())).status).to.equal(200);
  });

  it('is not made under a name that is taken or invalid, or with an expiry in the past', async () => {
    for (const args of [['test'], ['../x'], ['x', '--expires', '2001-01-01'], ['x', '--expires', '999999999d']]) {
      expect(await create(...args, '--dir', served.room.dir), `${args}`).to.include({ code: 2, stdout: '' });
    }
    expect((await me(served.tokens.ann)).status).to.equal(200);
  });

  it('gets one answer whether it is missing, unknown, expired or of no account', async () => {
    const expired = writeCredential(served.room, 'ann', 'old', { expires_at: '2001-01-01' });
    const first = await me('');
    expect([first.status, first.body.error.code]).to.deep.equal([401, 'UNAUTHENTICATED']);
    for (const token of [expired, newToken('ann'), newToken('nobody'), tokenHash(served.tokens.ann)]) {
      expect(await me(token)).to.deep.equal(first);
    }
  });

  it('opens no other account that copies its hash', async () => {
    const { ann } = served.tokens;
    const copy = doc('Credential', 'copy', { token_sha256: tokenHash(ann) });
    served.room.write({ 'bob/copy.yaml': copy, 'ann/credential-test.yaml': null });
    await served.sync();
    for (const token of [ann, ann.replace('_ann_', '_bob_')]) expect((await me(token)).status).to.equal(401);
  });

  it('ends a running query when its Credential is deleted', async () => {
    const pending = served.query('ann', ENDLESS, 'room');
    await served.running('ann');
    served.room.write({ 'ann/credential-test.yaml': null });
    expect((await pending).status).to.equal(401);
    expect((await served.audit('shop'))[0].OUTCOME).to.equal('UNAUTHENTICATED');
  });

  it('stops working at its expiry, with no change to the folder', async () => {
    const expires_at = new Date(Date.now() + 1500).toISOString();
    served.tokens.brief = writeCredential(served.room, 'ann', 'brief', { expires_at });
    await served.sync();
    expect((await served.query('brief', ENDLESS, 'room')).status).to.equal(401);
    expect(Date.now()).to.be.at.least(Date.parse(expires_at));
  });

  it('is limited after ten failures, which lock no right token out', async () => {
    const statuses = [];
    for (let i = 0; i < 30; i++) statuses.push((await me(newToken('ann'))).status);
    expect(statuses).to.deep.equal([...Array(10).fill(401), ...Array(20).fill(429)]);
    expect(served.logs.filter(({ level }) => level === 'warn')).to.have.length(11);
    expect((await me(served.tokens.ann)).status).to.equal(200);
  });

  it('reaches no log, error or audit entry, wherever it is pasted', async () => {
    const { ann } = served.tokens;
    served.room.write({ 'bob/oops.yaml': doc('Credential', 'oops', { token_sha256: ann }) });
    await until(() => served.logs.some(({ message }) => message.includes('oops.yaml')));
    const answers = [
      await served.json('ann', `/v1/me?token=${ann}`),
      await served.json('ann', `/${ann}`),
      await served.json('ann', `/v1/audit?${ann}=1`),
      await served.query('ann', `SELECT "${ann}" FROM people`, 'room'),
      await served.query('ann', `SELECT COUNT(*) FROM people WHERE city = '${ann}'`, 'room'),
      await served.query('ann', 'SELECT 1', ann),
      await served.audit('shop'),
      await served.audit('ann'),
    ];
    expect(JSON.stringify([answers, served.logs])).not.to.include(ann.slice(-64));
  });
});
