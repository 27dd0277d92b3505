import { type BigIntStats, lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { errorCode } from '../common/errors.js';
import { SourceError } from './source.js';
import { shown } from './shown.js';

export function isWithin(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder + sep);
}

/** `undefined` where nothing is there, a dangling link included. */
export function realPath(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

function entryAt(path: string): BigIntStats | undefined {
  try {
    return lstatSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

export function stampOf(stats: BigIntStats): string {
  return [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join(':');
}

export function leavesFolder(name: string): SourceError {
  return new SourceError(
    `${shown(name)} leads out of the account's directory.`,
    "Keep the file inside the account's directory, and name it by a relative path with no `..` and no link to elsewhere.",
  );
}

/**
 * The root that really holds an account's directory. The roots of git's commits share the directories that did not
 * change, each through a link of one form, which can lead only to the same account's directory in a root beside this.
 */
function holderOf(root: string, account: string): string {
  const path = join(root, account);
  if (!entryAt(path)?.isSymbolicLink()) return root;
  const [, holder, name] = /^\.\.\/(account-[0-9a-f]{24})\/([^/]+)$/.exec(readlinkSync(path)) ?? [];
  return (holder !== undefined && name === account && realPath(join(dirname(root), holder))) || root;
}

/** One account's directory under a root. Whatever it hands out lies inside it by its real path. */
export class AccountFolder {
  /** Every directory on the way to something that was found, as it stood when it was first passed. */
  private readonly directories = new Map<string, BigIntStats | undefined>();
  private readonly entries = new Map<string, BigIntStats>();

  private constructor(readonly path: string) {
    for (const directory of [dirname(path), path]) this.directories.set(directory, entryAt(directory));
  }

  /** The root is the operator's and may be a link. The account's directory is the account's, and may not. */
  static open(root: string, account: string): AccountFolder | undefined {
    if (['', '.', '..'].includes(account) || /[/\\\0]/.test(account)) throw leavesFolder(account);
    const realRoot = realPath(root);
    if (realRoot === undefined) return undefined;
    const folder = new AccountFolder(join(holderOf(realRoot, account), account));
    const stats = folder.directories.get(folder.path);
    if (stats?.isSymbolicLink()) {
      throw new SourceError(
        `The directory of the account ${shown(account)} is a symbolic link.`,
        'Make it a real directory or a mount point: a link could lead to the files of another account.',
      );
    }
    return stats?.isDirectory() ? folder : undefined;
  }

  /** Follows `name` to what it really is. A link that dangles is refused as one that leaves, so it can probe nothing. */
  find(name: string): { path: string; stats: BigIntStats } | undefined {
    if (isAbsolute(name) || name.includes('\0') || name.split(/[/\\]/).includes('..')) throw leavesFolder(name);
    let path = this.path;
    for (const part of name.split('/')) {
      const next = join(path, part);
      const entry = entryAt(next);
      if (entry === undefined) return undefined;
      const real = entry.isSymbolicLink() ? realPath(next) : next;
      if (real === undefined || !isWithin(this.path, real)) throw leavesFolder(name);
      path = real;
    }
    return this.pin(path, name);
  }

  /** Walks a real path from the top, so that no step of it was a link when its state was recorded. */
  private pin(real: string, name: string): { path: string; stats: BigIntStats } | undefined {
    let path = this.path;
    let stats = this.directories.get(path);
    for (const part of relative(this.path, real).split(sep).filter(Boolean)) {
      path = join(path, part);
      stats = this.directories.get(path) ?? entryAt(path);
      if (stats === undefined) return undefined;
      if (stats.isSymbolicLink()) throw leavesFolder(name);
      if (stats.isDirectory()) this.directories.set(path, stats);
      else this.entries.set(path, stats);
    }
    return stats && { path, stats };
  }

  /**
   * Whether every file found so far has stayed in its place, unchanged. Moving a directory away and back changes both
   * its own status time and its parent's, whereas adding a file to it changes only its own.
   */
  isIntact(): boolean {
    for (const [path, before] of this.entries) {
      const now = entryAt(path);
      if (now === undefined || stampOf(now) !== stampOf(before)) return false;
    }
    const touched = new Set<string>();
    for (const [path, before] of this.directories) {
      const now = entryAt(path);
      if (!now?.isDirectory() || now.ino !== before?.ino) return false;
      if (now.ctimeNs !== before.ctimeNs) touched.add(path);
    }
    return ![...touched].some((path) => touched.has(dirname(path)));
  }
}
