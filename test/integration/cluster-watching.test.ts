import { expect } from 'chai';
import { withFinalizers } from '../../src/kubernetes/finalizer.js';
import { listObjects } from '../../src/kubernetes/objects.js';
import { clusterOrigin } from '../../src/kubernetes/origin.js';
import { type ApiProxy, startApiProxy } from '../support/api-proxy.js';
import { eventually, SILENT, type TestCluster } from '../support/cluster.js';
import { applyDemo, object, Replica, requireJoin } from '../support/replica.js';
import { withCluster } from '../support/shared-cluster.js';

const KINDS = 7;

describe('watching a cluster', () => {
  let cluster: TestCluster;
  let proxy: ApiProxy;
  let token: string;
  withCluster((shared) => (cluster = shared));
  beforeEach(async () => {
    proxy = await startApiProxy(cluster);
    token = await applyDemo(cluster);
  });
  afterEach(() => proxy.close());

  async function watching(flags = {}) {
    const replica = await Replica.start(cluster, { kubeconfig: proxy.kubeconfig, 'log-level': 'debug', ...flags });
    await cluster.allReady();
    await eventually(() => proxy.watches.size === KINDS);
    return replica;
  }

  async function nextChangeArrives(replica: Replica) {
    await requireJoin(cluster, true);
    await cluster.ready('datapolicy/email-join -n acme-provider');
    expect(await replica.outcome(token)).to.equal('JOIN_REQUIRED');
  }

  it('prunes nothing across a restart of the API server, answers meanwhile, and says how stale it is', async () => {
    const replica = await watching();
    const before = await replica.query(token);
    await cluster.pause();
    try {
      await eventually(async () => (await replica.metric('leader')) === 0);
      expect(await replica.metric('catalog_staleness_seconds')).to.be.greaterThan(5);
      expect(await replica.query(token)).to.deep.equal(before);
    } finally {
      await cluster.resume();
    }
    const since = Date.now() / 1000;
    await eventually(async () => (await replica.metric('reconcile_last_success_timestamp_seconds')) > since);
    expect(await replica.metric('catalog_staleness_seconds')).to.be.at.most(Date.now() / 1000 - since);
    expect(await replica.query(token)).to.deep.equal(before);
    await nextChangeArrives(replica);
  });

  it('lists again after a 410, and finds what changed in the gap', async () => {
    const replica = await watching();
    // A watch from before the CRDs were made gets the API server's own 410.
    proxy.rule = ({ searchParams }) => void (searchParams.has('watch') && searchParams.set('resourceVersion', '1'));
    for (const watch of proxy.watches) watch.cut();
    await nextChangeArrives(replica);
    await eventually(() => replica.log.includes('answered 410'));
  });

  it('waits out 429s', async () => {
    const replica = await watching();
    proxy.rule = ({ pathname }) => (pathname.includes('anteroom.dev') ? 429 : undefined);
    for (const watch of proxy.watches) watch.cut();
    await requireJoin(cluster, true);
    await eventually(() => replica.log.includes('answered 429'));
    expect(await replica.outcome(token)).to.equal('OK');
    proxy.rule = () => undefined;
    await cluster.ready('datapolicy/email-join -n acme-provider');
    expect(await replica.outcome(token)).to.equal('JOIN_REQUIRED');
  });

  it('gives up on watches that have gone silent, and on a list that is never answered', async () => {
    const replica = await watching();
    for (const watch of proxy.watches) watch.mute();
    let silenced = 0;
    proxy.rule = ({ pathname, searchParams }) =>
      pathname.endsWith('/datapolicies') && !searchParams.has('watch') && silenced++ === 0 ? 'silence' : undefined;
    await nextChangeArrives(replica);
    expect(replica.log).to.match(/Cannot reconcile: .*no answer in time/);
  });

  for (const plural of ['collaborations', 'datapolicies']) {
    it(`prunes nothing while its first list of ${plural} fails, and says why`, async () => {
      const first = await watching();
      const before = await first.query(token);
      await first.stop();
      proxy.rule = ({ pathname }) => (pathname.endsWith(`/${plural}`) ? 500 : undefined);
      const replica = await Replica.start(cluster, { kubeconfig: proxy.kubeconfig, state: first.state });
      await eventually(() => new RegExp(`Cannot reconcile: .*answered 500 for \\S*${plural}`).test(replica.log));
      expect(await replica.query(token)).to.deep.equal(before);
      proxy.rule = () => undefined;
      await nextChangeArrives(replica);
    });
  }

  it('has the finalizer on a Collaboration before it takes effect, or leaves out one that has gone', async () => {
    const api = cluster.api();
    const kinds = (objects) => objects.map(({ kind }) => kind);
    const { objects } = await listObjects(api);
    const { resources } = await clusterOrigin(api, SILENT).read();
    expect(kinds(resources.map(({ resource }) => resource))).to.include('Collaboration');
    const demo = 'collaboration/freeform-sql-demo -n acme-provider';
    expect((await cluster.get(demo)).metadata.finalizers).to.deep.equal(['anteroom.dev/teardown']);

    await cluster.kubectl(`patch ${demo} --type=merge -p {"metadata":{"finalizers":null}}`);
    await cluster.kubectl(`delete ${demo}`);
    expect(kinds(await withFinalizers(api, objects)))
      .to.have.length(8)
      .and.not.include('Collaboration');
  });

  it('lists in pages, all of one moment, and gives no list with a page missing', async () => {
    const api = cluster.api(proxy.kubeconfig);
    const whole = await listObjects(api);
    expect(whole.objects).to.have.length(9);
    const late = object('Credential', 'acme-consumer', 'late', { token_sha256: '0'.repeat(64) });
    const hasty = Object.assign(Object.create(api), {
      async json(request) {
        const page = await api.json(request);
        if (request.path.endsWith('/collaborations')) await cluster.apply(late);
        return page;
      },
    });
    expect(await listObjects(hasty, 1)).to.deep.equal(whole);

    proxy.rule = ({ searchParams }) => (searchParams.has('continue') ? 410 : undefined);
    expect((await listObjects(api, 1)).failure).to.include({ status: 410 });
  });
});
