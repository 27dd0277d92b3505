import { type ChildProcess, spawn } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { newToken, tokenHash } from '../../src/server/auth/token.js';
import { openStore } from '../../src/store/open.js';
import { eventually, kill, REPOSITORY, type TestCluster, tied } from './cluster.js';
import { freePort } from './loopback.js';
import type { doc } from './resources.js';
import { DEMO } from './room.js';

export const BY_STATUS = 'SELECT status, COUNT(*) FROM customers GROUP BY status ORDER BY status';

/** Applies the demo with a Credential for its consumer, and gives the token. */
export async function applyDemo(cluster: TestCluster) {
  const token = newToken('acme-consumer');
  await cluster.kubectl('apply -k examples/freeform-demo');
  await cluster.apply(object('Credential', 'acme-consumer', 'analyst', { token_sha256: tokenHash(token) }));
  return token;
}

export function object(kind: string, namespace: string, name: string, spec: object) {
  return { apiVersion: 'anteroom.dev/v1', kind, metadata: { namespace, name }, spec };
}

/** Documents that name no namespace, put into one. */
export function within(namespace: string, ...documents: ReturnType<typeof doc>[]) {
  return documents.map(({ kind, metadata, spec }) => object(kind, namespace, metadata.name, spec));
}

export function requireJoin(cluster: TestCluster, join_required: boolean) {
  return cluster.patch('acme-provider', 'datapolicy/email-join', { join: { join_required } });
}

/** The built `anteroom serve --kubernetes` as a process, with the rights of the ServiceAccount in manifests/. */
export class Replica {
  static readonly started: Replica[] = [];
  log = '';
  state!: string;
  url!: string;
  process!: ChildProcess;

  /** On a new SQLite state, unless the flags name one. It looks only when it is told to, so a lost event shows. */
  static async start(
    cluster: TestCluster,
    flags: { state?: string } & Record<string, string | true> = {},
    program = join(REPOSITORY, 'bin/anteroom.js'),
  ) {
    const replica = new Replica();
    Replica.started.push(replica);
    replica.state = flags.state ?? mkdtempSync(cluster.path('state-'));
    const listen = `127.0.0.1:${await freePort()}`;
    const usual = { kubeconfig: cluster.controller, data: DEMO, listen, 'pg-listen': 'off', interval: '1h' };
    const args = Object.entries({ ...usual, state: replica.state, ...flags }).map(([name, value]) =>
      value === true ? `--${name}` : `--${name}=${value}`,
    );
    const command = [program, 'serve', '--kubernetes', ...args];
    replica.url = `http://${listen}`;
    replica.process = tied(spawn(process.execPath, command, { env: { HOME: mkdtempSync(cluster.path('home-')) } }));
    replica.process.stderr!.on('data', (chunk) => (replica.log += chunk));
    await eventually(() => {
      if (replica.process.exitCode !== null) throw new Error(`The server ended:\n${replica.log}`);
      return replica.log.includes('"Ready"');
    });
    return replica;
  }

  /** The body of the answer: a table, or a refusal. */
  async query(token: string, sql = BY_STATUS) {
    const response = await fetch(`${this.url}/v1/query`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify({ sql, collaboration: 'freeform_sql_demo' }),
    });
    return response.json();
  }

  /** `OK`, or the refusal's code. */
  async outcome(token: string) {
    return (await this.query(token)).error?.code ?? 'OK';
  }

  async metric(name: string) {
    const lines = (await (await fetch(`${this.url}/metrics`)).text()).split('\n');
    return Number(lines.find((line) => line.startsWith(`anteroom_${name} `))?.split(' ')[1]);
  }

  /** The state as it is stored now. */
  async stored() {
    const store = await openStore(this.state, { create: false });
    return store.load().finally(() => store.close());
  }

  stop(signal: NodeJS.Signals = 'SIGTERM') {
    return kill(this.process, signal);
  }
}
