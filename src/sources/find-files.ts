import { readdirSync } from 'node:fs';
import { posix } from 'node:path';
import { SourceError } from './source.js';
import { type AccountFolder, isWithin, leavesFolder, stampOf } from './account-folder.js';
import type { WideDecimal } from './parquet/unreadable.js';
import { shown } from './shown.js';

export interface InputFile {
  /** As the provider knows it: relative to the account's directory or the bucket. */
  readonly name: string;
  /** Its real path on this machine. */
  readonly path: string;
  readonly bytes: number;
  /** Changes whenever the content may have. */
  readonly stamp: string;
  /** Those of the original, where this file is DuckDB's copy of it and no longer shows them. */
  readonly wideDecimals?: readonly WideDecimal[];
}

export interface FoundFile extends InputFile {
  /** The same under every name that the file has. */
  readonly identity: string;
  readonly changedAt: number;
}

export function isGlob(pattern: string): boolean {
  return /[*?[]/.test(pattern);
}

/** Hidden files, Spark's `_SUCCESS` and `_temporary`, and Excel's lock files: no wildcard matches them. */
export function isBookkeeping(name: string): boolean {
  return /^(\.|~\$|_[^=]*$)/.test(name);
}

/** Matches one part of a path. It knows `*`, `?` and `[…]`, and takes time in proportion to the two lengths' product. */
export function matchesPart(pattern: string, name: string): boolean {
  if (isBookkeeping(name) && /^[*?[]/.test(pattern)) return false;
  const letters = [...name];
  let reached = [true, ...letters.map(() => false)];
  for (const token of pattern.match(/\[[!^]?\]?[^\]]*\]|./gsu) ?? []) {
    const first = reached.indexOf(true);
    if (first < 0) return false;
    reached =
      token === '*'
        ? reached.map((_, index) => index >= first)
        : [false, ...letters.map((letter, index) => reached[index] === true && accepts(token, letter))];
  }
  return reached.at(-1) === true;
}

function accepts(token: string, letter: string): boolean {
  if (!/^\[.+\]$/su.test(token)) return token === '?' || token === letter;
  const negated = /^\[[!^]/.test(token);
  const ranges = [...token.slice(negated ? 2 : 1, -1).matchAll(/(.)(?:-(.))?/gsu)];
  return negated !== ranges.some(([, from = '', to = from]) => from <= letter && letter <= to);
}

/** The files that a path or glob names, in the order of their names, each once. None lies in `privateFolder`. */
export function findFiles(folder: AccountFolder, pattern: string, privateFolder: string | undefined): FoundFile[] {
  const files = new Map<string, FoundFile>();
  const visited = new Set<string>();
  const parts = pattern.split('/').filter((part) => part !== '' && part !== '.');
  if (parts.at(-1) === '**') parts.push('*');

  const visit = (name: string, depth: number): void => {
    const found = folder.find(name);
    if (found === undefined) return;
    const { path, stats } = found;
    if (privateFolder !== undefined && isWithin(privateFolder, path)) throw leavesFolder(name);
    const part = parts[depth];
    if (part === undefined) {
      const identity = `${stats.dev}:${stats.ino}`;
      if (!stats.isFile() || files.has(identity)) return;
      const [bytes, changedAt] = [Number(stats.size), Number(stats.ctimeMs)];
      files.set(identity, { name, path, identity, bytes, changedAt, stamp: stampOf(stats) });
      return;
    }
    if (!stats.isDirectory() || visited.has(`${depth}:${path}`)) return;
    visited.add(`${depth}:${path}`);
    if (!isGlob(part)) return visit(posix.join(name, part), depth + 1);
    if (part === '**') visit(name, depth + 1);
    for (const entry of readdirSync(path, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (!matchesPart(part, entry.name) || (part === '**' && entry.isFile())) continue;
      visit(posix.join(name, entry.name), part === '**' ? depth : depth + 1);
    }
  };

  // A name that exists is taken as it stands, whatever signs it holds.
  const exact = folder.find(pattern);
  if (exact?.stats.isDirectory()) {
    throw new SourceError(
      `${shown(pattern)} is a directory.`,
      `Name its files with a glob, such as ${shown(posix.join(pattern, '**/*.parquet'))}.`,
    );
  }
  if (exact) visit(pattern, parts.length);
  else visit('', 0);
  return [...files.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}
