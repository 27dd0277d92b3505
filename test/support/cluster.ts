import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { verdictOf } from '../../src/catalog/status.js';
import { Api } from '../../src/kubernetes/api.js';
import { loadKubeConfig } from '../../src/kubernetes/config.js';
import { listObjects } from '../../src/kubernetes/objects.js';
import { kubernetesTool } from './kubernetes-tools.js';
import { freePort } from './loopback.js';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));
export const SILENT = { error() {}, warn() {}, info() {}, debug() {} };
const CONTROLLER = 'system:serviceaccount:anteroom-system:anteroom';

/** Waits for something truthy, at a pace that suits a check which starts a process. */
export async function eventually<T>(condition: () => T | Promise<T>, seconds = 120): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(100)) {
    const value = await condition();
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${condition}`);
}

/** Has the child killed if this process exits first. */
export function tied<Child extends ChildProcess>(child: Child) {
  const end = () => child.kill('SIGKILL');
  process.once('exit', end);
  child.once('exit', () => process.off('exit', end));
  return child;
}

export async function kill(child: ChildProcess, signal: NodeJS.Signals = 'SIGKILL') {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill(signal);
  await once(child, 'exit');
}

/**
 * A real etcd and kube-apiserver on loopback, with RBAC on. Every client gets a kubeconfig that names this server, and a
 * home of its own. There is no kubelet and no controller manager.
 */
export class TestCluster {
  readonly folder = mkdtempSync(join(tmpdir(), 'anteroom-cluster-'));
  port!: number;
  /** Kubeconfig files: the administrator's, and that of the ServiceAccount in manifests/. */
  admin!: string;
  controller!: string;
  private etcdUrl!: string;
  private etcd!: ChildProcess;
  private apiServer!: ChildProcess;
  controllerToken!: string;

  /** Starts it, and installs manifests/. */
  static async start() {
    const cluster = new TestCluster();
    await cluster.startEtcd();
    cluster.port = await freePort();
    const token = randomBytes(16).toString('hex');
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    cluster.write('accounts.key', privateKey.export({ type: 'sec1', format: 'pem' }));
    cluster.write('tokens.csv', `${token},admin,admin,system:masters\n`);
    const rules = [{ level: 'Metadata', users: [CONTROLLER], omitStages: ['RequestReceived'] }];
    cluster.write('audit.json', JSON.stringify({ apiVersion: 'audit.k8s.io/v1', kind: 'Policy', rules }));
    cluster.admin = cluster.kubeconfig(token);
    await cluster.resume();
    await cluster.install();
    cluster.controllerToken = await cluster.kubectl('create token anteroom -n anteroom-system --duration=12h');
    cluster.controller = cluster.controllerThrough(cluster.port);
    return cluster;
  }

  async install() {
    await this.kubectl('apply -k manifests');
    await this.kubectl('wait --for=condition=Established --timeout=120s crd --all');
    await eventually(() =>
      this.kubectl('get anteroom -A').then(
        () => true,
        () => false,
      ),
    );
  }

  /** A command line that is split at spaces, or a list. It runs in the repository, and gives what it prints. */
  async kubectl(
    line: string | string[],
    { input = '', as = this.admin }: { input?: string | object; as?: string } = {},
  ) {
    const args = ['--kubeconfig', as, ...(typeof line === 'string' ? line.split(' ') : line)];
    const options = { cwd: REPOSITORY, env: { HOME: this.folder }, maxBuffer: 1e8 };
    const running = promisify(execFile)(await kubernetesTool('kubectl'), args, options);
    running.child.stdin!.on('error', () => undefined).end(typeof input === 'string' ? input : JSON.stringify(input));
    return (await running).stdout.trim();
  }

  async get(line: string) {
    return JSON.parse(await this.kubectl(`get ${line} -o json`));
  }

  apply(...items: object[]) {
    return this.kubectl('apply -f -', { input: items.map((one) => JSON.stringify(one)).join('\n') });
  }

  patch(namespace: string, object: string, spec: object) {
    return this.kubectl(['patch', object, '-n', namespace, '--type=merge', '-p', JSON.stringify({ spec })]);
  }

  namespaces(...names: string[]) {
    return this.apply(...names.map((name) => ({ apiVersion: 'v1', kind: 'Namespace', metadata: { name } })));
  }

  /** The one condition of an object that is true, once its status describes its present generation. */
  verdict(namespace: string, object: string, reason?: string) {
    return eventually(async () => {
      const { metadata, status } = await this.get(`${object} -n ${namespace}`);
      const verdict = status.observedGeneration === metadata.generation && verdictOf(status.conditions);
      return verdict && verdict.reason === (reason ?? verdict.reason) ? verdict : undefined;
    });
  }

  /** Each of a namespace's events as `Kind/name Reason: message`, oldest first. */
  async events(namespace: string): Promise<string[]> {
    const { items } = await this.get(`events -n ${namespace}`);
    return items.map(({ involvedObject: { kind, name }, reason, message }) => `${kind}/${name} ${reason}: ${message}`);
  }

  ready(what: string) {
    return this.kubectl(`wait --for=condition=Ready --timeout=120s ${what}`);
  }

  /** As `ready('anteroom --all -A')`, which is slow because kubectl waits for one object after another. */
  allReady() {
    const isReady = ({ metadata, status }) =>
      status.observedGeneration === metadata.generation && verdictOf(status.conditions)?.type === 'Ready';
    return eventually(async () => {
      const { objects, failure } = await listObjects(this.api(this.admin));
      return !failure && objects.length > 0 && objects.every(isReady);
    });
  }

  /** The kubeconfig of someone who has only the Role in manifests/account, in one namespace. */
  async account(namespace: string) {
    await this.kubectl(`apply -k manifests/account -n ${namespace}`);
    const name = `person-${randomBytes(4).toString('hex')}`;
    await this.kubectl(`create serviceaccount ${name} -n ${namespace}`);
    await this.kubectl(
      `create rolebinding ${name} -n ${namespace} --role=anteroom-account --serviceaccount=${namespace}:${name}`,
    );
    return this.kubeconfig(await this.kubectl(`create token ${name} -n ${namespace}`));
  }

  /** The controller's kubeconfig, by way of another loopback port. */
  controllerThrough(port: number) {
    return this.kubeconfig(this.controllerToken, port);
  }

  api(kubeconfig = this.controller) {
    return new Api(loadKubeConfig(kubeconfig, {}));
  }

  /** Every request that the controller has made, from the API server's own audit log. */
  requests(): { verb: string; resource: string; code: number }[] {
    const lines = readFileSync(this.path('audit.log'), 'utf8').split('\n').slice(0, -1);
    return lines
      .map((line) => JSON.parse(line))
      .map(({ verb, objectRef, responseStatus }) => ({
        verb,
        resource: objectRef?.resource,
        code: responseStatus?.code,
      }));
  }

  /** Kills the API server and keeps etcd, until `resume`. */
  pause() {
    return kill(this.apiServer);
  }

  async resume() {
    this.apiServer = await this.launch('kube-apiserver', {
      'etcd-servers': this.etcdUrl,
      'bind-address': '127.0.0.1',
      'advertise-address': '127.0.0.1',
      'secure-port': this.port,
      'endpoint-reconciler-type': 'none',
      'service-cluster-ip-range': '10.0.0.0/24',
      'cert-dir': this.folder,
      'authorization-mode': 'RBAC',
      'token-auth-file': 'tokens.csv',
      'service-account-issuer': 'anteroom-test',
      'service-account-key-file': 'accounts.key',
      'service-account-signing-key-file': 'accounts.key',
      'audit-policy-file': 'audit.json',
      'audit-log-path': 'audit.log',
    });
    await eventually(() => {
      if (this.apiServer.exitCode !== null)
        throw new Error(readFileSync(this.path('kube-apiserver.log'), 'utf8').slice(-4000));
      return existsSync(this.path('apiserver.crt')) && this.kubectl('get --raw /readyz').catch(() => false);
    }, 300);
  }

  async stop() {
    await Promise.all([kill(this.apiServer), kill(this.etcd)]);
    rmSync(this.folder, { recursive: true, force: true });
  }

  path(name: string) {
    return join(this.folder, name);
  }

  private write(name: string, text: string | Buffer) {
    writeFileSync(this.path(name), text);
    return this.path(name);
  }

  private kubeconfig(token: string, port = this.port) {
    const cluster = { server: `https://127.0.0.1:${port}`, 'certificate-authority': this.path('apiserver.crt') };
    const config = {
      apiVersion: 'v1',
      kind: 'Config',
      clusters: [{ name: 'test', cluster }],
      users: [{ name: 'test', user: { token } }],
      contexts: [{ name: 'test', context: { cluster: 'test', user: 'test' } }],
      'current-context': 'test',
    };
    return this.write(`kubeconfig-${randomBytes(4).toString('hex')}`, JSON.stringify(config));
  }

  private async startEtcd() {
    this.etcdUrl = `http://127.0.0.1:${await freePort()}`;
    this.etcd = await this.launch('etcd', {
      'data-dir': 'etcd',
      'listen-client-urls': this.etcdUrl,
      'advertise-client-urls': this.etcdUrl,
      'listen-peer-urls': 'http://127.0.0.1:0',
      'unsafe-no-fsync': true,
    });
  }

  private async launch(tool: 'etcd' | 'kube-apiserver', flags: object) {
    const log = openSync(this.path(`${tool}.log`), 'a');
    const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
    return tied(spawn(await kubernetesTool(tool), args, { cwd: this.folder, env: {}, stdio: ['ignore', log, log] }));
  }
}
