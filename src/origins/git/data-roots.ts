import { createHash, randomUUID } from 'node:crypto';
import { closeSync, existsSync, openSync, writeFileSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, readlink, rename, rm, symlink } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { groupBy } from '../../common/collections.js';
import { isAccountName, topDirectory } from '../paths.js';
import type { Git } from './git.js';
import { linkTargets, streamBlobs, type TreeEntry } from './objects.js';

export function isDataPath(path: string): boolean {
  const isPlain = path.split('/').every((part) => !/^(\.{0,2}|\.git)$|\\/i.test(part));
  return isPlain && isAccountName(topDirectory(path) ?? '') && !/\.ya?ml$/i.test(path);
}

function nameOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);
}

/**
 * The data files of commits, written out for the engine. Each set of one account's files has a directory that never
 * changes, and a data root is a directory of links to these. So data and policies move in one step, and an account
 * whose files a commit leaves alone keeps its converted copies.
 */
export class DataRoots {
  /** When each directory was first found not to be in use. */
  private readonly retired = new Map<string, number>();
  /** The last root that was written, which may be about to come into force. */
  private newest: string | undefined;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly parent: string) {}

  write(git: Git, all: readonly TreeEntry[]): Promise<string> {
    const entries = all.filter(({ path, type }) => type !== 'submodule' && isDataPath(path));
    return this.inTurn(async () => {
      const links: [target: string, account: string][] = [];
      for (const [account, own] of groupBy(entries, ({ path }) => topDirectory(path) ?? '')) {
        const holder = `account-${nameOf(own)}`;
        await this.make(holder, (draft) => writeTree(git, own, draft));
        links.push([`../${holder}/${account}`, account]);
      }
      this.newest = await this.make(nameOf(links), async (draft) => {
        for (const [target, account] of links) await symlink(target, join(draft, account));
      });
      return this.newest;
    });
  }

  /** Removes what neither the root in force nor the newest uses, once no query can still be reading it. */
  sweep(inForce: string, graceMs: number): Promise<void> {
    return this.inTurn(async () => {
      const paths = (await readdir(this.parent).catch(() => [])).map((name) => join(this.parent, name));
      const roots = paths.filter((path) => path === inForce || path === this.newest);
      const used = new Set([...roots, ...(await Promise.all(roots.map(holdersOf))).flat()]);
      for (const path of used) this.retired.delete(path);
      for (const path of paths.filter((one) => !used.has(one))) {
        const since = this.retired.get(path) ?? Date.now();
        this.retired.set(path, since);
        if (Date.now() - since < graceMs) continue;
        // Under another name first, so that a crash cannot leave half a directory where a whole one is expected.
        const aside = join(this.parent, randomUUID());
        await rename(path, aside);
        await rm(aside, { recursive: true, force: true });
        this.retired.delete(path);
      }
    });
  }

  private async make(name: string, fill: (draft: string) => Promise<void>): Promise<string> {
    const path = join(this.parent, name);
    this.retired.delete(path);
    if (existsSync(path)) return path;
    await mkdir(this.parent, { recursive: true, mode: 0o700 });
    const draft = await mkdtemp(`${path}.`);
    try {
      await fill(draft);
      await rename(draft, path);
      return path;
    } finally {
      await rm(draft, { recursive: true, force: true });
    }
  }

  /** A sweep must not remove a directory that a write has just found to be there. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => undefined);
    return result;
  }
}

/** The directories that a root links to. A root that an earlier release wrote holds its files itself. */
async function holdersOf(root: string): Promise<string[]> {
  const links = (await readdir(root, { withFileTypes: true })).filter((entry) => entry.isSymbolicLink());
  return Promise.all(links.map(async ({ name }) => dirname(resolve(root, await readlink(join(root, name))))));
}

/** Links come last, so that nothing is written through one. The engine confines them when it reads, as in a folder. */
async function writeTree(git: Git, entries: readonly TreeEntry[], root: string): Promise<void> {
  for (const folder of new Set(entries.map(({ path }) => dirname(path)))) {
    await mkdir(join(root, folder), { recursive: true });
  }
  let open: number | undefined;
  try {
    const files = entries.filter(({ type }) => type === 'file');
    await streamBlobs(git, files, ({ path }, piece, last) => {
      open ??= openSync(join(root, path), 'wx', 0o600);
      writeFileSync(open, piece);
      if (!last) return;
      closeSync(open);
      open = undefined;
    });
  } finally {
    if (open !== undefined) closeSync(open);
  }
  for (const [path, target] of await linkTargets(git, entries)) {
    if (/^[^\0]{1,1023}$/.test(target)) await symlink(target, join(root, path));
  }
}
