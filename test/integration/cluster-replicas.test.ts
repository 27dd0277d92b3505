import { expect } from 'chai';
import pg from 'pg';
import { Election } from '../../src/kubernetes/election.js';
import { reconcile } from '../../src/controller/reconcile.js';
import { clusterOrigin } from '../../src/kubernetes/origin.js';
import { openStore } from '../../src/store/open.js';
import { Deposed } from '../../src/store/store.js';
import { CHANGES } from '../../src/store/tables.js';
import { eventually, SILENT, type TestCluster } from '../support/cluster.js';
import { type Postgres, startPostgres } from '../support/postgres.js';
import { applyDemo, object, Replica, requireJoin } from '../support/replica.js';
import { DEMO } from '../support/room.js';
import { withCluster } from '../support/shared-cluster.js';

const POLICY = 'datapolicy/email-join -n acme-provider';

describe('replicas on PostgreSQL', () => {
  let cluster: TestCluster;
  let postgres: Postgres;
  let state: string;
  let token: string;
  withCluster((shared) => (cluster = shared));
  before(async () => (postgres = await startPostgres()));
  after(() => postgres.stop());
  beforeEach(async () => {
    state = await postgres.newDatabase();
    token = await applyDemo(cluster);
  });

  /** The leader, and then the follower. */
  async function pair() {
    const replicas = [await Replica.start(cluster, { state }), await Replica.start(cluster, { state })];
    await cluster.allReady();
    expect(await Promise.all(replicas.map((one) => one.metric('leader')))).to.deep.equal([1, 0]);
    return replicas;
  }

  it('all enforce a generation once it is Ready, and all refuse while the store is away', async () => {
    const replicas = await pair();
    const outcomes = async () => (await Promise.all(replicas.map((one) => one.outcome(token)))).join();
    for (const required of [true, false, true, false]) {
      await requireJoin(cluster, required);
      await cluster.ready(POLICY);
      expect(await outcomes()).to.equal(required ? 'JOIN_REQUIRED,JOIN_REQUIRED' : 'OK,OK');
    }

    await postgres.pause();
    try {
      await requireJoin(cluster, true);
      expect(await outcomes()).to.equal('UNAVAILABLE,UNAVAILABLE');
      for (const { url } of replicas) {
        const probes = await Promise.all(['healthz', 'readyz'].map((path) => fetch(`${url}/${path}`)));
        expect(probes.map(({ status }) => status)).to.deep.equal([200, 503]);
      }
      const { metadata, status } = await cluster.get(POLICY);
      expect(status.observedGeneration).to.equal(metadata.generation - 1);
    } finally {
      await postgres.resume();
    }
    await cluster.ready(POLICY);
    expect(await outcomes()).to.equal('JOIN_REQUIRED,JOIN_REQUIRED');
  });

  it('take over from a leader that is killed inside a commit, and never answer from half of it', async () => {
    const [leader, follower] = await pair();
    await cluster.apply(object('DataPolicy', 'acme-provider', 'crowd', { aggregation: { min_group_size: 200 } }));
    await cluster.allReady();
    const ask = () => follower.query(token, 'SELECT income_bracket, COUNT(*) FROM customers GROUP BY ALL');
    const answers = [await ask()];
    let asking = true;
    const asked = (async () => {
      while (asking) answers.push(await ask());
    })();

    // A commit logs its changes last, so this lock holds the leader with the catalog written and not committed.
    const blocker = new pg.Client(state);
    await blocker.connect();
    try {
      await blocker.query(`BEGIN; LOCK TABLE ${CHANGES}`);
      // The mask goes and the threshold rises. Half of that would show the brackets.
      const at = '/spec/datasets/0/freeform_sql_policies';
      const patch = JSON.stringify([
        { op: 'remove', path: `${at}/masking_policies` },
        { op: 'replace', path: `${at}/aggregation_policy/name`, value: 'crowd' },
      ]);
      await cluster.kubectl(`patch dataoffering/provider-customers -n acme-provider --type=json -p ${patch}`);
      await eventually(async () => (await blocker.query('SELECT 1 FROM pg_locks WHERE NOT granted')).rowCount);
      expect(await ask()).to.deep.equal(answers[0]);
      await leader.stop('SIGKILL');
      await blocker.query('ROLLBACK');
      await cluster.ready('dataoffering/provider-customers -n acme-provider');
    } finally {
      asking = false;
      await Promise.all([asked, blocker.end()]);
    }
    answers.push(await ask());

    const distinct = answers.filter((one, i) => JSON.stringify(one) !== JSON.stringify(answers[i - 1]));
    expect(distinct.map(({ rows }) => rows)).to.deep.equal([[['***MASKED***', 300]], [[null, 300]]]);
    await eventually(async () => (await follower.metric('leader')) === 1);
  });

  it('hand over at once on SIGTERM, and refuse with a state that the leader does not keep', async () => {
    const [leader, follower] = await pair();
    const apart = await Replica.start(cluster);
    expect(await apart.outcome(token)).to.equal('UNAVAILABLE');
    expect(apart.log).to.include('has another --state');
    await apart.stop();

    const holder = async () => (await cluster.get('lease/anteroom -n anteroom-system')).spec.holderIdentity;
    const first = await holder();
    await leader.stop();
    expect(leader.process.exitCode).to.equal(0);
    expect(await holder()).not.to.equal(first);
    await requireJoin(cluster, true);
    await cluster.ready(POLICY);
    expect(await follower.outcome(token)).to.equal('JOIN_REQUIRED');
  });

  it('let no deposed leader commit what it read before it slept', async () => {
    const [api, store] = [cluster.api(), await openStore(state, { create: true })];
    const origin = clusterOrigin(api, SILENT);
    const elect = () => {
      const election = new Election({ api, store, log: SILENT, namespace: 'anteroom-system', seconds: 3 });
      return eventually(() => election.round().then(() => election.leadersStore()));
    };
    try {
      const [deposed, stale] = [await elect(), await origin.read()];
      await requireJoin(cluster, true);
      const { state: current } = await reconcile(await origin.read(), { store: await elect(), dataRoot: DEMO });

      const late = await reconcile(stale, { store: deposed, dataRoot: DEMO }).catch((error) => error);
      expect(late).to.be.instanceOf(Deposed);
      expect((await store.load()).serial).to.equal(current.serial);
    } finally {
      await store.close();
    }
  });
});
