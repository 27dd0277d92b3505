import { createHmac } from 'node:crypto';
import { join } from 'node:path';
import { expect } from 'chai';
import { POLICIES, statusesShown, TestRepository } from '../support/git.js';
import { TestServer, until } from '../support/server.js';

const SECRET = 'a-secret-of-the-webhook';
const BODY = '{"ref": "refs/heads/main", "text": "é"}';
const signed = (body, secret = SECRET) => ({
  'x-hub-signature-256': `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`,
});
const json = { 'content-type': 'application/json' };

describe('POST /v1/webhook', () => {
  let repository: TestRepository;
  let served: TestServer;
  before(async () => (served = await (repository = new TestRepository()).serve({}, { webhookSecret: SECRET })));
  after(() => served.close());
  const post = async (headers, body?, url = served.url) =>
    (await fetch(`${url}/v1/webhook`, { method: 'POST', headers, body })).status;

  const senders = {
    "GitHub's signature": [{ ...json, ...signed(BODY) }, BODY],
    'a signed form': [{ 'content-type': 'application/x-www-form-urlencoded', ...signed('payload=1') }, 'payload=1'],
    'a signed body of 3 MB': [{ ...json, ...signed('x'.repeat(3e6)) }, 'x'.repeat(3e6)],
    "GitLab's token": [{ ...json, 'x-gitlab-token': SECRET }, BODY],
    'a bearer token and no body': [{ authorization: `Bearer ${SECRET}` }],
  };
  for (const [name, request] of Object.entries(senders)) {
    it(`makes the server look now, with ${name}`, async () => {
      const id = repository.push();
      expect(await post(...request)).to.equal(202);
      await until(async () => (await statusesShown(served)).revision === id);
    });
  }

  it('refuses all others, and does not look', async () => {
    await served.sync();
    repository.room.edit(POLICIES, 'join_required: false', 'join_required: true');
    repository.push();
    const { controller } = served.server;
    const { lookAgain } = controller;
    let looks = 0;
    controller.lookAgain = () => (looks++, lookAgain());
    const strangers = [
      {},
      signed(BODY, 'another secret'),
      signed(`${BODY} `),
      { 'x-hub-signature-256': 'sha256=' },
      { 'x-gitlab-token': '' },
      { authorization: `Bearer ${SECRET}x` },
      { authorization: `Bearer ${served.tokens['acme-provider']}` },
    ];
    for (const headers of strangers) expect(await post({ ...json, ...headers }, BODY)).to.equal(401);
    expect([looks, (await statusesShown(served)).outcome]).to.deep.equal([0, 4]);
    expect([await post(signed(BODY), BODY), looks]).to.deep.equal([202, 1]);
  });

  it("takes its secret for no account's token", async () => {
    const headers = { authorization: `Bearer ${SECRET}` };
    expect((await fetch(`${served.url}/v1/collaborations`, { headers })).status).to.equal(401);
  });

  it('does not exist without a secret', async () => {
    const plain = await TestServer.start();
    try {
      expect(await post({ authorization: 'Bearer undefined' }, undefined, plain.url)).to.equal(404);
    } finally {
      await plain.close();
    }
  });

  it('keeps the server from starting with a short or missing secret', async () => {
    const { room } = repository;
    room.write({ '.short': 'secret\n' });
    const start = (name) =>
      room.cli('serve', '--git', repository.remote, '--webhook-secret-file', join(room.dir, name));
    expect((await start('.short')).stderr).to.include('at least 16');
    expect((await start('.missing')).stderr).to.include('cannot be read (ENOENT)');
  });
});
