import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { followGit } from '../../src/library/server/git.js';
import { DEMO, TestRoom } from './room.js';
import { TestServer, writeCredential, type TestServerOptions } from './server.js';

export const POLICIES = 'acme-provider/policies.yaml';

const AUTHOR = { NAME: 'Test', EMAIL: 'test@example.com' };
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('GIT_'))),
  ...Object.fromEntries(
    ['AUTHOR', 'COMMITTER'].flatMap((role) =>
      Object.entries(AUTHOR).map(([key, text]) => [`GIT_${role}_${key}`, text]),
    ),
  ),
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
};

/** A room whose folder is a work tree, with a bare repository as its remote. Closing the room removes both. */
export class TestRepository {
  readonly remote: string;

  constructor(readonly room = TestRoom.copyOf(DEMO)) {
    this.remote = join(room.root, 'remote.git');
    this.git('init', '--bare', '--template=', '--initial-branch=main', this.remote);
    this.git('init', '--template=', '--initial-branch=main');
    this.git('remote', 'add', 'origin', this.remote);
  }

  git(...args: string[]) {
    return execFileSync('git', args, { cwd: this.room.dir, env, encoding: 'utf8', stdio: 'pipe' }).trim();
  }

  /** Commits all that has changed, and gives the commit's id. */
  commit(...flags: string[]) {
    this.git('add', '--all');
    this.git('commit', '--allow-empty', '--message', 'Change', ...flags);
    return this.git('rev-parse', 'HEAD');
  }

  push(...flags: string[]) {
    const id = this.commit(...flags);
    this.git('push', '--force', 'origin', 'HEAD');
    return id;
  }

  /** Pushes the folder with the demo's tokens, and follows the remote as `serve --git` does with these flags. */
  async serve(flags: object = {}, options: TestServerOptions = {}) {
    const accounts = ['acme-provider', 'acme-consumer'];
    const tokens = Object.fromEntries(accounts.map((account) => [account, writeCredential(this.room, account)]));
    this.push();
    const given = { git: this.remote, state: this.room.state, gitTimeout: 30_000, ...flags };
    const follow = (metrics) => followGit({ flags: given, metrics });
    const served = await TestServer.start(this.room, { accounts: [], follow, ...options });
    Object.assign(served.tokens, tokens);
    return served;
  }
}

/** The demo's statuses that its runner is shown. The smallest, PLATINUM, has 14 customers. */
export async function statusesShown(served: TestServer) {
  const sql = 'SELECT status, COUNT(*) FROM customers GROUP BY status';
  const { body } = await served.query('acme-consumer', sql, 'freeform_sql_demo');
  return { outcome: body.error?.code ?? body.rows.length, revision: body.revision };
}
