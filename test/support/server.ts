import { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { liveFolderOrigin } from '../../src/origins/live-folder.js';
import { addressText } from '../../src/server/address.js';
import { createLog } from '../../src/server/log.js';
import { startServer, type Server, type ServerOptions } from '../../src/server/server.js';
import { newToken, tokenHash } from '../../src/server/auth/token.js';
import { cacheDirectoryOf, openStore } from '../../src/store/open.js';
import type { Store } from '../../src/store/store.js';
import { cliWith, DEMO, TestRoom } from './room.js';

/** Waits until `condition` gives something truthy, and gives that. */
export async function until<T>(condition: () => T | Promise<T>, seconds = 45): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(10)) {
    const value = await condition();
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${condition}`);
}

/** Writes `<account>/credential-<name>.yaml`, and gives its token. */
export function writeCredential(room: TestRoom, account: string, name = 'test', spec: object = {}) {
  const token = newToken(account);
  const resource = { apiVersion: 'anteroom.dev/v1', kind: 'Credential', metadata: { name } };
  room.write({
    [`${account}/credential-${name}.yaml`]: { ...resource, spec: { token_sha256: tokenHash(token), ...spec } },
  });
  return token;
}

export interface TestServerOptions extends Partial<ServerOptions> {
  /** Those that get a token. */
  accounts?: string[];
}

/**
 * A real server in this process, with both listeners on free loopback ports. Closing it closes its room.
 *
 *     const served = await TestServer.start(); // the demo
 *     served.room.edit('acme-provider/policies.yaml', 'join_required: false', 'join_required: true');
 *     await served.sync();
 *     const { status, body } = await served.query('acme-consumer', 'SELECT …', 'freeform_sql_demo');
 */
export class TestServer {
  readonly tokens: Record<string, string> = {};
  /** Every line of the log, parsed. */
  readonly logs: Record<string, string>[] = [];
  server!: Server;
  store!: Store;

  private constructor(readonly room: TestRoom) {}

  static async start(room = TestRoom.copyOf(DEMO), options: TestServerOptions = {}) {
    const served = new TestServer(room);
    for (const account of options.accounts ?? ['acme-provider', 'acme-consumer']) {
      served.tokens[account] = writeCredential(room, account);
    }
    const sink = new Writable({ write: (line, _, done) => (served.logs.push(JSON.parse(line)), done()) });
    const log = createLog(sink, { level: 'debug', format: 'json' });
    const anyPort = { host: '127.0.0.1', port: 0 };
    served.store = options.store ?? (await openStore(room.state, { create: true }));
    served.server = await startServer({
      follow: () => ({ origin: liveFolderOrigin(room.dir, { log }), dataRoot: room.dir }),
      store: served.store,
      engine: { cacheDirectory: cacheDirectoryOf(room.state) },
      listen: { http: anyPort, postgres: anyPort },
      interval: 3_600_000,
      standby: false,
      log,
      ...options,
    });
    await served.sync();
    return served;
  }

  get url() {
    return `${this.server.context.tls ? 'https' : 'http'}://${addressText(this.server.addresses.http)}`;
  }

  get pgPort() {
    return this.server.addresses.postgres.port;
  }

  /** Resolves once the folder, as it is now, is applied. */
  sync() {
    return this.server.controller.sync();
  }

  /** A request with an account's token. A `body` makes it a POST, and an object is sent as JSON. */
  fetch(account: string, path: string, body?: unknown, init: RequestInit = {}) {
    const authorization = `Bearer ${this.tokens[account]}`;
    return fetch(this.url + path, {
      ...(body !== undefined && { method: 'POST', body: typeof body === 'string' ? body : JSON.stringify(body) }),
      ...init,
      headers: { authorization, ...(body !== undefined && { 'content-type': 'application/json' }), ...init.headers },
    });
  }

  async json(account: string, path: string, body?: unknown) {
    const response = await this.fetch(account, path, body);
    return { status: response.status, body: await response.json() };
  }

  query(account: string, sql: string, collaboration?: string) {
    return this.json(account, '/v1/query', { sql, collaboration });
  }

  /** Runs a command with `--server` and an account's token. */
  cli(account: string, ...args: string[]) {
    return cliWith({ ANTEROOM_TOKEN: this.tokens[account] }, ...args, '--server', this.url);
  }

  /** The account's audit log, newest first, as objects. */
  async audit(account: string, search = '') {
    const { columns, rows } = (await this.json(account, `/v1/audit${search}`)).body;
    return rows.map((row) => Object.fromEntries(columns.map(({ name }, i) => [name, row[i]])));
  }

  /** Resolves once the account's newest query is audited and has not ended. */
  running(account: string) {
    return until(async () => (await this.audit(account))[0]?.OUTCOME === 'UNFINISHED');
  }

  /** The value of one line of `/metrics`, such as `anteroom_queries_running`. */
  async metric(name: string) {
    const lines = (await this.server.context.metrics.scrape(await this.store.load())).split('\n');
    return Number(lines.find((line) => line.startsWith(`${name} `))?.slice(name.length) ?? 0);
  }

  async close() {
    await this.server.close();
    await this.store.close();
    await this.room.close();
  }
}
