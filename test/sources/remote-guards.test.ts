import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { type AddressInfo, createServer, type Server } from 'node:net';
import { join } from 'node:path';
import { expect } from 'chai';
import { hostGuard } from '../../src/sources/remote/hosts.js';
import { remoteOpener, writeSecret } from '../support/remote-sources.js';
import { DataRoot, faultOf } from '../support/sources.js';

describe('what a remote source may use', () => {
  let data: DataRoot;
  let server: Server;
  let calls: number;
  let port: number;
  const postgres = (secret = 'login') => ({ postgres: { host: '127.0.0.1', port, database: 'd', table: 't', secret } });

  beforeEach(async () => {
    [data, calls] = [new DataRoot(), 0];
    server = createServer((socket) => (calls++, socket.destroy())).listen(0, '127.0.0.1');
    await once(server, 'listening');
    port = (server.address() as AddressInfo).port;
    writeSecret(join(data.folder, 'secrets'), 'acme', 'login', { username: 'ann', password: 'open sesame' });
  });
  afterEach(() => (server.close(), data.remove()));

  it('matches a rule by account, host and port', () => {
    const guard = hostGuard(['DB.example.test:5432', 'acme=*.lake.test']);
    const allows = (account: string, host: string, port = 5432) => {
      try {
        return (guard(account, { host, port }), true);
      } catch {
        return false;
      }
    };
    expect([allows('any', 'db.example.test'), allows('acme', 'a.lake.test', 1)]).to.deep.equal([true, true]);
    expect(allows('any', 'db.example.test', 5433) || allows('rival', 'a.lake.test')).to.equal(false);
    for (const host of ['xlake.test', 'a.lake.test.other.test', 'other.test,a.lake.test', '/tmp/a.lake.test']) {
      expect(allows('acme', host), host).to.equal(false);
    }
    expect(() => hostGuard(['https://db.example.test'])).to.throw('is not a host');
  });

  it('calls no host that the operator has not allowed', async () => {
    const s3 = { s3: { url: 's3://lake/a.csv', endpoint: `http://127.0.0.1:${port}`, secret: 'login' } };
    for (const allowedHosts of [undefined, ['rival=127.0.0.1'], [`127.0.0.1:${port + 1}`]]) {
      for (const location of [postgres(), s3]) {
        expect((await faultOf(remoteOpener(data, { allowedHosts })(location))).remedy).to.contain('--allow-host');
      }
    }
    expect(calls).to.equal(0);
  });

  it("uses no other account's secret, by name, path or link", async () => {
    const open = remoteOpener(data, {});
    writeSecret(join(data.folder, 'secrets'), 'rival', 'half', { username: 'ann' });
    symlinkSync('../acme/login', join(data.folder, 'secrets/rival/linked'));
    symlinkSync('../../acme/login/password', join(data.folder, 'secrets/rival/half/password'));
    expect((await faultOf(open(postgres(), 'rival'))).message).to.contain('has no secret');
    for (const name of ['../acme/login', 'linked', 'half']) {
      expect((await faultOf(open(postgres(name), 'rival'))).message).to.contain('leads out');
    }
    expect(calls).to.equal(0);
  });

  it("takes no empty password, for which a client would look up the server's own", async () => {
    writeSecret(join(data.folder, 'secrets'), 'acme', 'login', { password: '' });
    expect((await faultOf(remoteOpener(data, {})(postgres()))).message).to.contain('no usable password');
    expect(calls).to.equal(0);
  });
});
