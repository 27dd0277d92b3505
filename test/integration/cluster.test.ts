import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { resolve } from '../../src/catalog/resolve.js';
import { folderOrigin } from '../../src/origins/folder.js';
import { eventually, REPOSITORY, type TestCluster } from '../support/cluster.js';
import { applyDemo, object, Replica, requireJoin } from '../support/replica.js';
import { DEMO, TestRoom } from '../support/room.js';
import { withCluster } from '../support/shared-cluster.js';

describe('a clean room in a cluster', () => {
  let cluster: TestCluster;
  withCluster((shared) => (cluster = shared));

  it('is applied, queried, tightened and deleted with kubectl', async () => {
    const earlier = cluster.requests().length;
    const replica = await Replica.start(cluster);
    const token = await applyDemo(cluster);
    await cluster.ready('anteroom --all -A');
    const { rows } = await replica.query(token);
    expect(rows.reduce((sum, [, count]) => sum + count, 0)).to.equal(300);

    for (const required of [true, false, true]) {
      await requireJoin(cluster, required);
      await cluster.ready('datapolicy/email-join -n acme-provider');
      expect(await replica.outcome(token)).to.equal(required ? 'JOIN_REQUIRED' : 'OK');
    }

    const demo = 'collaboration/freeform-sql-demo -n acme-provider';
    expect((await cluster.get(demo)).metadata.finalizers).to.deep.equal(['anteroom.dev/teardown']);
    await cluster.kubectl(`delete ${demo} --timeout=120s`);
    expect(await replica.outcome(token)).to.equal('COLLABORATION_NOT_FOUND');
    expect((await cluster.get('collaborations -A')).items).to.deep.equal([]);
    const requests = cluster.requests().slice(earlier);
    expect(requests.filter(({ code }) => code === 403)).to.deep.equal([]);
  });

  for (const name of readdirSync(join(REPOSITORY, 'examples'))) {
    it(`has the catalog of its folder: examples/${name}`, async () => {
      const folder = join(REPOSITORY, 'examples', name);
      const replica = await Replica.start(cluster, { data: folder });
      await cluster.kubectl(['apply', '-k', folder]);
      await cluster.allReady();

      const { resources } = await folderOrigin(folder).read();
      const { catalog } = resolve(resources.map(({ resource }) => resource));
      const stored = await replica.stored();
      expect(stored.participations.size).to.be.greaterThan(1);
      for (const part of ['resources', 'conditions', 'agreements', 'participations']) {
        // The demo's kustomization adds column_order to a resource. The order that results is compared, in the links.
        const kept = (key, value) => (key === 'column_order' ? undefined : value);
        const plain = (state) => JSON.parse(JSON.stringify(Object.fromEntries(state[part]), kept));
        expect(plain(stored), part).to.deep.equal(plain(catalog));
      }
    });
  }

  it('gives the answer that its folder gives', async () => {
    const sql = 'SELECT age_band, income_bracket, COUNT(*), SUM(days_active) FROM customers GROUP BY ALL ORDER BY 1';
    const replica = await Replica.start(cluster);
    const token = await applyDemo(cluster);
    const room = TestRoom.copyOf(DEMO);
    try {
      await Promise.all([room.apply(), cluster.allReady()]);
      const as = ['--as', 'acme-consumer', '-c', 'freeform_sql_demo', '--format', 'json'];
      const { rows } = JSON.parse((await room.cli('query', sql, ...as)).stdout);
      expect(rows).not.to.have.length(0);
      expect((await replica.query(token, sql)).rows).to.deep.equal(rows);
    } finally {
      await room.close();
    }
  });

  it("makes no writes but the Lease's in an idle minute, with an invalid, a stalled and a waiting resource", async () => {
    const replica = await Replica.start(cluster, { interval: '5s' });
    await applyDemo(cluster);
    await cluster.allReady();
    await cluster.apply(
      object('Credential', 'acme-consumer', 'invalid', { token_sha256: '0'.repeat(64), expires_at: '2030-02-30' }),
      object('DataSource', 'acme-provider', 'stalled', { file: { path: 'none.csv' } }),
      object('Membership', 'acme-provider', 'waiting', { collaboration: 'other', owner: 'nobody' }),
    );
    await cluster.verdict('acme-consumer', 'credential/invalid', 'Invalid');
    await cluster.verdict('acme-provider', 'datasource/stalled', 'SourceAbsent');
    await cluster.verdict('acme-provider', 'membership/waiting', 'WaitingForInvitation');
    // Events are written in order, so none is left to write once this last one shows.
    await cluster.apply(object('Credential', 'acme-provider', 'last', { token_sha256: '1'.repeat(64) }));
    await cluster.ready('credential/last -n acme-provider');
    await eventually(async () => (await cluster.events('acme-provider')).join().includes('Credential/last'));

    const [before, { serial }] = [cluster.requests().length, await replica.stored()];
    await sleep(60_000);
    const requests = cluster.requests().slice(before);
    const writes = requests.filter(({ verb }) => !['get', 'list', 'watch'].includes(verb));
    expect(new Set(writes.map(({ resource }) => resource))).to.deep.equal(new Set(['leases']));
    expect((await replica.stored()).serial).to.equal(serial);
    const passes = requests.filter(({ verb, resource }) => verb === 'list' && resource === 'collaborations');
    expect(passes.length).to.be.within(1, 20);
  });
});
