import { delimiter, join } from 'node:path';
import { expect } from 'chai';
import { loadKubeConfig } from '../../src/kubernetes/config.js';
import { TestRoom } from '../support/room.js';

const kubeconfig = (port: number) => ({
  clusters: [{ name: 'test', cluster: { server: `https://127.0.0.1:${port}` } }],
  users: [{ name: 'test', user: { token: 'the-token' } }],
  contexts: [{ name: 'test', context: { cluster: 'test', user: 'test' } }],
  'current-context': 'test',
});

describe('choosing a cluster, which calls none', () => {
  let room: TestRoom;
  const at = (name: string) => join(room.dir, name);
  before(() => {
    room = new TestRoom({
      one: kubeconfig(1),
      two: kubeconfig(2),
      '.kube/config': kubeconfig(3),
      undecided: { ...kubeconfig(4), 'current-context': undefined },
      malformed: 'token: [the-token\n',
    });
  });
  after(() => room.close());

  it('takes the flag, and else the first file of KUBECONFIG', () => {
    const env = { KUBECONFIG: [at('two'), at('one')].join(delimiter) };
    expect(loadKubeConfig(at('one'), env).getCurrentCluster()!.server).to.equal('https://127.0.0.1:1');
    expect(loadKubeConfig(undefined, env).getCurrentCluster()!.server).to.equal('https://127.0.0.1:2');
  });

  it('refuses to guess', () => {
    expect(() => loadKubeConfig(undefined, { HOME: room.dir })).to.throw('No Kubernetes configuration');
    expect(() => loadKubeConfig(at('undecided'), {})).to.throw('no current context');
    expect(() => loadKubeConfig(at('missing'), {})).to.throw('ENOENT');
  });

  it('does not quote a malformed file', () => {
    expect(() => loadKubeConfig(at('malformed'), {})).to.throw(/cannot be read \(it is malformed\)\.$/);
  });
});
