import { join } from 'node:path';
import { expect } from 'chai';
import { extensionDirectory, writeSecret } from '../support/remote-sources.js';
import { doc, offering, template } from '../support/resources.js';
import { startS3, type S3 } from '../support/s3.js';
import { ACCOUNTS, servedRoom } from '../support/served-room.js';
import { TestServer, until } from '../support/server.js';

const KEYS = { access_key_id: 'id', secret_access_key: 'key' };

describe("an S3 source that a server's workers convert and query", () => {
  let s3: S3;
  before(async () => (s3 = await startS3()));
  after(() => s3.stop());

  for (const [where, secretsOf] of Object.entries({
    'a folder': (folder) => (writeSecret(folder, 'shop', 'lake', KEYS), { secretsDirectory: folder }),
    'the server alone': () => ({ secrets: { read: async () => new Map(Object.entries(KEYS)) } }),
  })) {
    it(`is read, and read again when it grows, with a secret from ${where}`, async () => {
      const prefix = where.replaceAll(' ', '-');
      await s3.put(`${prefix}/1.csv`, 'id,city\n1,a\n2,b\n');
      const room = servedRoom();
      const location = { url: `s3://lake/${prefix}/*.csv`, endpoint: s3.endpoint, secret: 'lake' };
      const open = { alias: 'plain', freeform_sql_policies: undefined, require_freeform_sql_policy: false };
      const source = doc('DataSource', 'people', { s3: location });
      room.write({ 'shop/data.yaml': [source, offering('people'), offering('plain', open), template('count')] });
      const engine = {
        cacheDirectory: join(room.state, 'cache'),
        extensionDirectory: await extensionDirectory(),
        allowedHosts: ['127.0.0.1'],
        refreshSeconds: 0,
        ...secretsOf(join(room.state, 'secrets')),
      };
      const served = await TestServer.start(room, { accounts: ACCOUNTS, engine });
      try {
        const sum = async () => (await served.query('ann', 'SELECT SUM(id) FROM plain', 'room')).body.rows;
        expect(await until(sum)).to.deep.equal([[3]]);
        await s3.put(`${prefix}/2.csv`, 'id,city\n10,a\n20,b\n');
        await until(async () => (await sum())[0][0] === 33);
      } finally {
        await served.close();
      }
    });
  }
});
