import { existsSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { CannotRun } from '../../common/errors.js';
import type { Address } from './address.js';
import { GitFailed, gitWith, orElse, textOf, type Git } from './git.js';

const TIP = 'refs/anteroom/tip';
const MAX_FETCHES = 3;
/** A fetch may take this many times as long as an answer. */
const FETCH_FACTOR = 30;

/** Nothing that the machine's configuration asks for may run or linger in the mirror. */
const SETTINGS = ['core.hooksPath=/dev/null', 'gc.autoDetach=false', 'protocol.ext.allow=never'];

export interface Remote {
  readonly address: Address;
  readonly branch: string | undefined;
  /** Milliseconds that it may take to answer. */
  readonly patience: number;
  readonly signal: AbortSignal;
}

/** A bare copy of one branch of a remote. It is only a cache, and this process is its only writer. */
export class Mirror {
  readonly git: Git;
  private readonly ref: string;

  constructor(
    private readonly directory: string,
    private readonly remote: Remote,
  ) {
    const { branch, patience, signal } = remote;
    const settings = [...SETTINGS, 'http.lowSpeedLimit=1', `http.lowSpeedTime=${Math.ceil(patience / 1000) + 1}`];
    const git = gitWith('--git-dir', directory, ...settings.flatMap((setting) => ['-c', setting]));
    this.git = (args, options) => git(args, { ...options, signal });
    this.ref = branch === undefined ? 'HEAD' : `refs/heads/${branch}`;
  }

  /** The commit that the branch is at, whatever it was at before. */
  async tip(): Promise<string> {
    const { address, branch, patience } = this.remote;
    const output = await this.ask(['ls-remote', '--', address.url, this.ref], patience);
    // Git also matches the ends of other names, so that a tag could pass for the branch.
    const [id] = output.split('\n').flatMap((line) => (line.endsWith(`\t${this.ref}`) ? line.split('\t', 1) : []));
    if (id !== undefined && /^[0-9a-f]{40,64}$/.test(id)) return id;
    throw new CannotRun(
      `${address.shown} has no ${branch === undefined ? 'default branch' : `branch ${branch}`}.`,
      'Push it, or name another with --branch.',
    );
  }

  /** Fetches the branch, and gives its commit: `wanted`, unless the branch has moved on meanwhile. */
  async fetch(wanted: string): Promise<string> {
    const { address, patience } = this.remote;
    await this.create(wanted.length === 40 ? 'sha1' : 'sha256');
    const before = await this.held().catch(() => undefined);
    const options = ['--quiet', '--no-tags', '--no-recurse-submodules', '--no-write-fetch-head'];
    for (let attempt = 0; attempt < MAX_FETCHES; attempt++) {
      await rm(join(this.directory, `${TIP}.lock`), { force: true }); // left by a crash
      try {
        await this.ask(
          ['fetch', ...options, '--', address.url, `+${this.ref}:${TIP}`],
          Math.min(patience * FETCH_FACTOR, 2 ** 31 - 1),
        );
      } catch (error) {
        // The remote has just answered, so the fault may well be the copy's.
        await this.discard();
        throw error;
      }
      const fetched = await this.held();
      if (fetched !== wanted && fetched !== (wanted = await this.tip())) continue;
      if (before !== undefined) await this.dropRewritten(before);
      return fetched;
    }
    throw new GitFailed('the branch keeps moving');
  }

  async discard(): Promise<void> {
    await rm(this.directory, { recursive: true, force: true });
  }

  private held(): Promise<string> {
    return textOf(this.git(['rev-parse', '--verify', `${TIP}^{commit}`]));
  }

  /** History is often rewritten to be rid of data, which git would keep here for weeks. */
  private async dropRewritten(before: string): Promise<void> {
    const lost = await textOf(this.git(['rev-list', '--max-count=1', `${TIP}..${before}`]));
    if (lost !== '') await this.git(['gc', '--quiet', '--force', '--prune=now']);
  }

  private async create(format: string): Promise<void> {
    if (existsSync(join(this.directory, 'HEAD'))) return;
    await mkdir(this.directory, { recursive: true, mode: 0o700 });
    await this.git(['init', '--quiet', '--bare', '--template=', `--object-format=${format}`]);
  }

  private ask(args: readonly string[], milliseconds: number): Promise<string> {
    const { address } = this.remote;
    return orElse(
      textOf(this.git(args, { milliseconds })),
      (reason) =>
        new CannotRun(
          `${address.shown} cannot be fetched: ${address.redact(reason)}.`,
          'Check that `git ls-remote` reaches it from this machine, with no prompt.',
        ),
    );
  }
}
