import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { secretsInCluster } from '../../src/kubernetes/secrets.js';
import { REPOSITORY, type TestCluster } from '../support/cluster.js';
import { startPostgres } from '../support/postgres.js';
import { extensionDirectory } from '../support/remote-sources.js';
import { object, Replica } from '../support/replica.js';
import { withCluster } from '../support/shared-cluster.js';

describe('an account in a cluster', () => {
  let cluster: TestCluster;
  withCluster((shared) => (cluster = shared));

  const failure = (work: Promise<unknown>) =>
    work.then(
      () => 'it was allowed',
      ({ message }) => message,
    );
  const secret = (namespace: string, name: string, stringData: object) => ({
    apiVersion: 'v1',
    kind: 'Secret',
    metadata: { namespace, name },
    stringData,
  });

  it("gets a token, reviews and joins with only its own namespace's rights", async () => {
    const folder = join(REPOSITORY, 'examples/ad-measurement');
    const replica = await Replica.start(cluster, { data: folder });
    await cluster.kubectl(['apply', '-k', folder]);
    await cluster.kubectl('delete membership --all -n advertiser');
    const as = await cluster.account('advertiser');
    await cluster.verdict('publisher', 'collaboration/spring-campaign', 'WaitingForCollaborators');

    const anteroom = (line: string, env = {}) =>
      promisify(execFile)(process.execPath, [join(REPOSITORY, 'bin/anteroom.js'), ...line.split(' ')], {
        cwd: cluster.folder,
        env,
      });
    const created = await anteroom('token create laptop --as advertiser');
    await cluster.kubectl('apply -f -', { as, input: created.stdout });
    await cluster.kubectl('wait --for=condition=Ready --timeout=120s credential/laptop -n advertiser', { as });

    const env = { ANTEROOM_TOKEN: created.stderr.split(/\s+/).toSorted((a, b) => b.length - a.length)[0] };
    const terms = `spring_campaign --owner publisher --as advertiser --server ${replica.url}`;
    expect((await anteroom(`review ${terms}`, env)).stdout).to.include('sales_V1');
    await cluster.kubectl('apply -f -', { as, input: (await anteroom(`join ${terms}`, env)).stdout });
    await cluster.allReady();

    for (const line of [
      'get collaborations -n publisher',
      'get events -n publisher',
      'delete membership spring-campaign -n measurement',
      'patch credential laptop -n advertiser --subresource=status --type=merge -p {}',
    ]) {
      expect(await failure(cluster.kubectl(line, { as })), line).to.include('Forbidden');
    }
  });

  it('reads a source with a Secret of its own namespace, and of no other', async () => {
    const postgres = await startPostgres();
    try {
      await postgres.sql('CREATE TABLE people AS SELECT 1 AS id');
      const { host, port, database, user: username, password } = postgres;
      await cluster.namespaces('holder', 'rival');
      for (const namespace of ['holder', 'rival']) await cluster.kubectl(`apply -k manifests/account -n ${namespace}`);
      const source = (namespace: string, name: string) =>
        object('DataSource', namespace, name, { postgres: { host, port, database, table: 'people', secret: name } });
      await cluster.apply(
        ...['anteroom-source', 'not-granted'].flatMap((name) => [
          secret('holder', name, { username, password }),
          source('holder', name),
        ]),
        source('rival', 'anteroom-source'),
      );
      const replica = await Replica.start(cluster, { 'allow-host': host, extensions: await extensionDirectory() });

      await cluster.ready('datasource/anteroom-source -n holder');
      const absent = await cluster.verdict('rival', 'datasource/anteroom-source', 'SourceAbsent');
      expect(absent.message).to.include('rival has no secret');
      const closed = await cluster.verdict('holder', 'datasource/not-granted', 'SourceUnavailable');
      expect(closed.message).to.include('may not read the Secret not-granted');
      expect(replica.log + (await cluster.kubectl('get anteroom,events -A -o json'))).not.to.include(password);
    } finally {
      await postgres.stop();
    }
  });

  it("has its Secret's change taken up", async () => {
    await cluster.namespaces('rotating');
    await cluster.kubectl('apply -k manifests/account -n rotating');
    const secrets = secretsInCluster(cluster.api(), 1);
    for (const password of ['first', 'second']) {
      await cluster.apply(secret('rotating', 'anteroom-source', { password: `${password}\n` }));
      expect(await secrets.read('rotating', 'anteroom-source')).to.deep.equal(new Map([['password', password]]));
    }
    await cluster.kubectl('delete secret anteroom-source -n rotating');
    expect(await secrets.read('rotating', 'anteroom-source')).to.equal(undefined);
  });
});
