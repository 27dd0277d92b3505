import { expect } from 'chai';
import { eventually, type TestCluster } from '../support/cluster.js';
import { applyDemo, Replica, within } from '../support/replica.js';
import { collaboration, membership } from '../support/resources.js';
import { withDemo } from '../support/shared-cluster.js';

const DEMO = 'collaboration/freeform-sql-demo -n acme-provider';

describe('deletion in a cluster', () => {
  let cluster: TestCluster;
  let replica: Replica;
  let token: string;
  withDemo((...demo) => ([cluster, replica, token] = demo));

  const phases = async (owner = 'acme-provider') =>
    [...(await replica.stored()).memberStatuses.values()]
      .filter(({ collaboration }) => collaboration.owner === owner)
      .map(({ phase }) => phase);
  const emptied = () => eventually(async () => (await replica.stored()).resources.size === 0);

  it("ends access when it is asked for, and leaves another's finalizer alone", async () => {
    const patch = JSON.stringify([{ op: 'add', path: '/metadata/finalizers/-', value: 'example.com/hold' }]);
    await cluster.kubectl(`patch ${DEMO} --type=json -p ${patch}`);
    await cluster.kubectl(`delete ${DEMO} --wait=false`);
    await eventually(async () => (await cluster.get(DEMO)).metadata.finalizers.join() === 'example.com/hold');
    expect(await replica.outcome(token)).to.equal('COLLABORATION_NOT_FOUND');
    expect(await phases()).to.deep.equal(['DROPPED', 'DROPPED']);
    expect(await cluster.verdict('acme-provider', 'collaboration/freeform-sql-demo')).to.include({
      reason: 'TearingDown',
    });
  });

  it("counts a policy as gone while another's finalizer holds it", async () => {
    const policy = 'datapolicy/mask-income';
    await cluster.kubectl(`patch ${policy} -n acme-provider --type=merge -p {"metadata":{"finalizers":["a.b/c"]}}`);
    await cluster.kubectl(`delete ${policy} -n acme-provider --wait=false`);
    expect((await cluster.verdict('acme-provider', policy, 'TearingDown')).message).to.include('no longer in force');
    expect(await replica.outcome(token)).to.equal('VIEW_NOT_FOUND');
  });

  it('leaves nothing stuck when everything goes at once, and takes it all back', async () => {
    await cluster.kubectl('delete anteroom --all -A --timeout=120s');
    await emptied();
    expect(await phases()).to.deep.equal(['DROPPED', 'DROPPED']);
    expect(await replica.outcome(token)).to.equal('UNAUTHENTICATED');

    token = await applyDemo(cluster);
    await cluster.allReady();
    expect(await replica.outcome(token)).to.equal('OK');
  });

  it('lets a namespace go', async () => {
    await cluster.namespaces('doomed');
    await cluster.apply(
      ...within('doomed', collaboration('doomed', { guest: { doomed: [] } }, { guest: 'acme-consumer' })),
      ...within('acme-consumer', membership('doomed')),
    );
    await cluster.ready('collaboration/room -n doomed');
    await cluster.kubectl('delete namespace doomed --wait=false');
    // What the namespace controller, which does not run here, would do. The namespace now refuses new events.
    await cluster.kubectl('delete anteroom --all -n doomed --timeout=120s');
    expect(await phases('doomed')).to.deep.equal(['DROPPED', 'DROPPED']);
    expect(await replica.outcome(token)).to.equal('OK');
    expect(replica.log).not.to.include('Cannot reconcile');
  });

  it('notices what was deleted while it was down, before it answers', async () => {
    await replica.stop();
    await cluster.kubectl('delete datapolicy mask-income -n acme-provider');
    replica = await Replica.start(cluster, { state: replica.state });
    expect(await replica.outcome(token)).to.equal('VIEW_NOT_FOUND');

    await replica.stop('SIGKILL');
    await cluster.kubectl('delete anteroom --all -A --wait=false');
    expect((await cluster.get(DEMO)).metadata).to.have.property('deletionTimestamp');
    replica = await Replica.start(cluster, { state: replica.state });
    expect(await replica.outcome(token)).to.equal('UNAUTHENTICATED');
    await cluster.kubectl(`wait --for=delete ${DEMO} --timeout=120s`);
    expect(await phases()).to.deep.equal(['DROPPED', 'DROPPED']);
  });

  it('prunes nothing for a cluster that is empty with no deletion under way, unless --allow-empty', async () => {
    await replica.stop();
    await cluster.kubectl(`patch ${DEMO} --type=merge -p {"metadata":{"finalizers":[]}}`);
    await cluster.kubectl('delete anteroom --all -A');
    replica = await Replica.start(cluster, { state: replica.state });
    await eventually(() => replica.log.includes('--allow-empty'));
    expect(await replica.outcome(token)).to.equal('OK');

    await replica.stop();
    replica = await Replica.start(cluster, { state: replica.state, 'allow-empty': true });
    await emptied();
  });

  it('lets the CRDs go, and follows them when they are back', async () => {
    try {
      await cluster.kubectl('delete -k crds --timeout=120s');
      expect(await phases()).to.deep.equal(['DROPPED', 'DROPPED']);
      expect(await replica.outcome(token)).not.to.equal('OK');
    } finally {
      await cluster.install();
    }
    token = await applyDemo(cluster);
    await cluster.allReady();
    expect(await replica.outcome(token)).to.equal('OK');
  });
});
