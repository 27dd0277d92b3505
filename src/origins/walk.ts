import { readdirSync, realpathSync, statSync, type Dirent } from 'node:fs';
import { join, sep } from 'node:path';
import { errorCode } from '../common/errors.js';
import type { FileDiagnostic } from './origin.js';
import { isHidden, topDirectory } from './paths.js';

/** A file to read, or a path that must count as broken. */
export type Found =
  | { readonly path: string; readonly real: string; readonly size: number; readonly stamp: string }
  | { readonly path: string; readonly unreadable: { readonly message: string; readonly remedy: string } };

export interface Listing {
  readonly found: readonly Found[];
  readonly warnings: readonly FileDiagnostic[];
}

export const DIRECTORY_LINK = {
  message: 'a link to a directory is not followed',
  remedy: 'If it holds resources, move them here.',
};
export const LEAVING_LINK = {
  message: "it is a link that leaves its account's directory",
  remedy: 'Put the file itself here.',
};

export function cannotRead(path: string, error: unknown): Extract<Found, { unreadable: unknown }> {
  const message = `it cannot be read (${errorCode(error) ?? 'unknown cause'})`;
  return { path, unreadable: { message, remedy: 'Check its permissions and, for a link, its target.' } };
}

/**
 * Lists the wanted files under a real path. A link is followed only to a file inside the same account's directory, so
 * that no link lets one account speak for another. Throws if the root itself cannot be listed.
 */
export function walk(root: string, wanted: (name: string) => boolean): Listing {
  const found: Found[] = [];
  const warnings: FileDiagnostic[] = [];

  function addFile(path: string, real: string): void {
    const stats = statSync(real);
    if (stats.isFile())
      found.push({ path, real, size: stats.size, stamp: `${stats.ino}:${stats.size}:${stats.ctimeMs}` });
    else found.push({ path, unreadable: { message: 'it is not a regular file', remedy: 'Remove or rename it.' } });
  }

  function followLink(path: string, name: string): void {
    if (!wanted(name)) {
      if (!statSync(join(root, path), { throwIfNoEntry: false })?.isDirectory()) return;
      warnings.push({ severity: 'warning', file: path, line: 1, column: 1, ...DIRECTORY_LINK });
      return;
    }
    const real = realpathSync(join(root, path));
    if (real.startsWith(join(root, topDirectory(path) ?? '', sep))) return addFile(path, real);
    found.push({ path, unreadable: LEAVING_LINK });
  }

  function visit(prefix: string, entries: readonly Dirent[]): void {
    for (const entry of entries.filter(({ name }) => !isHidden(name))) {
      const path = prefix + entry.name;
      try {
        if (entry.isSymbolicLink()) followLink(path, entry.name);
        else if (entry.isDirectory()) visit(`${path}/`, readdirSync(join(root, path), { withFileTypes: true }));
        else if (wanted(entry.name)) addFile(path, join(root, path));
      } catch (error) {
        if (entry.isDirectory() || wanted(entry.name)) found.push(cannotRead(path, error));
      }
    }
  }

  visit('', readdirSync(root, { withFileTypes: true }));
  return { found: found.sort((a, b) => (a.path < b.path ? -1 : 1)), warnings };
}
