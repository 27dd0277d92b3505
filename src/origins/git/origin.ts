import { join, posix } from 'node:path';
import { CannotRun } from '../../common/errors.js';
import type { Origin, Snapshot } from '../origin.js';
import { ParsedFiles } from '../snapshot.js';
import { addressOf, type Address } from './address.js';
import { snapshotOfTree } from './commit.js';
import { DataRoots } from './data-roots.js';
import { GitFailed, gitWith, orElse } from './git.js';
import { Mirror } from './mirror.js';
import { listTree } from './objects.js';
import { verifyCommit } from './verify.js';

export interface GitOriginOptions {
  readonly url: string;
  /** Defaults to the remote's own default. */
  readonly branch?: string | undefined;
  /** The resource folder, from the top of the repository. */
  readonly path?: string | undefined;
  /** An absolute path, private to this origin. */
  readonly directory: string;
  /** Whether the data files are the commit's too. */
  readonly withData: boolean;
  /** The absolute path of an allowed signers file. */
  readonly allowedSigners?: string | undefined;
  /** A folder that the commit lacks reads as an empty one. */
  readonly allowMissing?: boolean | undefined;
  /** Milliseconds that the remote may take to answer. */
  readonly patience: number;
  /** Hears whether each look reached the branch. */
  readonly onLook?: (reached: boolean) => void;
}

/** Follows one branch of a remote. Each snapshot is one commit, read from git's objects and never from a work tree. */
export async function gitOrigin(options: GitOriginOptions): Promise<Origin> {
  const { url, branch, path = '' } = options;
  const folder = posix.normalize(`./${path}/`).slice(0, -1);
  if (/^\.\.(\/|$)/.test(folder)) {
    throw new CannotRun(`--path ${path} leads out of the repository.`, 'Name a folder from its top, such as rooms.');
  }
  if (branch !== undefined) {
    await orElse(
      gitWith()(['check-ref-format', `refs/heads/${branch}`]),
      () => new CannotRun(`--branch ${branch} is not the name of a branch.`, 'Write one such as main.'),
    );
  }
  return new GitOrigin(options, addressOf(url), folder === '.' ? '' : folder);
}

class GitOrigin implements Origin {
  private readonly stopping = new AbortController();
  private readonly parsed = new ParsedFiles();
  private readonly mirror: Mirror;
  private readonly dataRoots: DataRoots;
  private fetched: string | undefined;
  private last: Snapshot | undefined;

  constructor(
    private readonly options: GitOriginOptions,
    private readonly address: Address,
    private readonly folder: string,
  ) {
    const { directory, branch, patience } = options;
    this.mirror = new Mirror(join(directory, 'mirror'), { address, branch, patience, signal: this.stopping.signal });
    this.dataRoots = new DataRoots(join(directory, 'data'));
  }

  async read(): Promise<Snapshot> {
    try {
      const commit = await this.look();
      if (this.last?.revision !== commit) this.last = await this.readCommit(commit);
      return this.last;
    } catch (error) {
      if (!(error instanceof GitFailed)) throw error;
      this.fetched = undefined;
      await this.mirror.discard();
      throw new CannotRun(
        `The copy of ${this.address.shown} cannot be read: ${error.message}.`,
        'It will be fetched anew.',
      );
    }
  }

  /** A remote tells nothing by itself. Stopping ends any git that is still running. */
  watch(): () => void {
    return () => this.stopping.abort();
  }

  sweep(dataRoot: string, graceMs: number): Promise<void> {
    return this.dataRoots.sweep(dataRoot, graceMs);
  }

  private async look(): Promise<string> {
    let reached = false;
    try {
      const tip = await this.mirror.tip();
      if (tip !== this.fetched) {
        this.fetched = undefined;
        this.fetched = await this.mirror.fetch(tip);
      }
      reached = true;
      return this.fetched;
    } finally {
      this.options.onLook?.(reached);
    }
  }

  /** Nothing of a commit is parsed or written out before it is verified. */
  private async readCommit(revision: string): Promise<Snapshot> {
    const { allowedSigners, allowMissing, withData } = this.options;
    const { git } = this.mirror;
    if (allowedSigners !== undefined) await verifyCommit(git, revision, allowedSigners);
    const entries = (await listTree(git, revision, this.folder)) ?? (allowMissing ? [] : undefined);
    if (!entries) {
      throw new CannotRun(
        `The commit ${revision} has no folder ${this.folder}, so nothing was changed.`,
        'Check --path. To remove everything on purpose, pass --allow-empty.',
      );
    }
    const snapshot = await snapshotOfTree(git, entries, this.parsed);
    return { ...snapshot, revision, ...(withData && { dataRoot: await this.dataRoots.write(git, entries) }) };
  }
}
