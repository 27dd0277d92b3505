import { lstatSync, realpathSync, statSync, watch as watchDirectory, type FSWatcher } from 'node:fs';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { watch } from 'chokidar';
import { errorCode, messageOf } from '../common/errors.js';
import type { Log } from '../common/log.js';
import type { LookAgain } from './origin.js';
import { isHidden, isResourceFile } from './paths.js';

/** Data files are written for long, and a query looks at them by itself. Only status waits for this. */
const OTHER_FILES_QUIET_MS = 250;

export interface WatchOptions {
  readonly log: Log;
  /** A directory inside the folder whose changes mean nothing, such as the state. */
  readonly except?: string | undefined;
}

/** Hears of changes under a folder, also when the folder itself, or a link on the way to it, is replaced. */
export class FolderWatch {
  /** Resolves once the first watches stand, so that no later save goes unheard. */
  readonly memberStatus: Promise<void>;
  private stand = (): void => undefined;
  private tree: { readonly identity: string; close(): Promise<void> } | undefined;
  private parents: FSWatcher[] = [];
  private quiet: NodeJS.Timeout | undefined;
  private hasWarned = false;
  private closed = false;

  constructor(
    private readonly directory: string,
    private readonly lookAgain: LookAgain,
    private readonly options: WatchOptions,
  ) {
    this.memberStatus = new Promise((resolve) => (this.stand = resolve));
    this.aim();
  }

  /** Follows the folder to wherever its path now leads. */
  aim(): void {
    const { root, identity } = locate(this.directory);
    if (this.closed || identity === this.tree?.identity) return;
    void this.release();
    this.parents = replaceable(this.directory).flatMap((path) => this.watchName(path));
    const except = this.options.except && locate(this.options.except).root;
    const tree =
      root === undefined
        ? undefined
        : watch(root, {
            ignoreInitial: true,
            followSymlinks: false,
            ignorePermissionErrors: true,
            atomic: false,
            // A directory's own watch tells of every file in it, so no file needs one.
            ignored: (path, stats) =>
              path === except || stats?.isDirectory() === false || relative(root, path).split(sep).some(isHidden),
          })
            .on('raw', (_, path) => this.changed(path))
            .on('all', (_, path) => this.changed(path))
            // What changed before the watches stood raised no event.
            .on('ready', () => this.lookAgain())
            .on('ready', this.stand)
            .on('error', (error) => this.warn(error));
    if (!tree) this.stand();
    this.tree = { identity, close: async () => tree?.close() };
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.quiet);
    await this.release();
  }

  private async release(): Promise<void> {
    for (const parent of this.parents.splice(0)) parent.close();
    await this.tree?.close();
  }

  private changed(path: string | null): void {
    const name = basename(path ?? '');
    // A name with no extension may be a directory. `..data` is the link that Kubernetes swaps in a mounted ConfigMap.
    const mayHoldResources = isHidden(name) ? name === '..data' : isResourceFile(name) || !name.includes('.');
    if (mayHoldResources) this.lookAgain('saved');
    else if (isHidden(name)) return;
    // The second look also finds what was put in a new directory before that was watched.
    clearTimeout(this.quiet);
    if (!this.closed) this.quiet = setTimeout(() => this.lookAgain(), OTHER_FILES_QUIET_MS);
  }

  private watchName(path: string): FSWatcher[] {
    try {
      const watcher = watchDirectory(dirname(path), (_, name) => name === basename(path) && this.lookAgain('saved'));
      return [watcher.on('error', (error) => this.warn(error))];
    } catch (error) {
      this.warn(error);
      return [];
    }
  }

  private warn(error: unknown): void {
    if (this.hasWarned || errorCode(error) === 'ENOENT') return;
    this.hasWarned = true;
    const remedy = 'Until that is mended, a change may wait for the next --interval.';
    this.options.log.warn(`Cannot watch all of ${this.directory}: ${messageOf(error)}`, { remedy });
  }
}

function locate(directory: string): { root?: string; identity: string } {
  try {
    const root = realpathSync(directory);
    const { ino, birthtimeMs } = statSync(root);
    return { root, identity: `${root} ${ino} ${birthtimeMs}` };
  } catch {
    return { identity: 'missing' };
  }
}

/** The folder, and each step on the way to it that is a link or is not there yet. */
function replaceable(directory: string): string[] {
  const paths = [resolve(directory)];
  for (let path = dirname(resolve(directory)); path !== dirname(path); path = dirname(path)) {
    try {
      if (lstatSync(path).isSymbolicLink()) paths.push(path);
    } catch {
      paths.push(path);
    }
  }
  return paths;
}
