import { closeSync, constants, fstatSync, openSync, readSync, realpathSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { CannotRun, errorCode } from '../common/errors.js';
import { MAX_FILE_BYTES } from '../resources/yaml/parse.js';
import type { Origin, FileDiagnostic } from './origin.js';
import { isResourceFile } from './paths.js';
import type { FileContent } from './resource-file.js';
import { snapshotOf } from './snapshot.js';
import { cannotRead, walk, type Found, type Listing } from './walk.js';

export const MAX_SCANS = 20;

export function keepsChanging(directory: string): CannotRun {
  return new CannotRun(`The folder ${directory} keeps changing.`, 'Try again once whatever writes to it has finished.');
}

export interface FolderOptions {
  /** A folder that does not exist reads as an empty one. */
  readonly allowMissing?: boolean | undefined;
}

export function folderOrigin(directory: string, options: FolderOptions = {}): Origin {
  return {
    async read() {
      const { contents, warnings } = await readFolder(directory, isResourceFile, options);
      return snapshotOf(contents, warnings);
    },
  };
}

/** Reads the wanted files as they stood at one moment: a scan during a checkout would mix two revisions. */
export async function readFolder(
  directory: string,
  wanted: (name: string) => boolean,
  options: FolderOptions = {},
): Promise<{ contents: FileContent[]; warnings: readonly FileDiagnostic[] }> {
  for (let scan = 1; scan <= MAX_SCANS; scan++) {
    const listing = list(directory, wanted, options);
    const contents = listing.found.map(read);
    const settled = JSON.stringify(listing) === JSON.stringify(list(directory, wanted, options));
    if (settled) return { contents, warnings: listing.warnings };
    await sleep(10 * scan);
  }
  throw keepsChanging(directory);
}

export function list(directory: string, wanted: (name: string) => boolean, { allowMissing }: FolderOptions): Listing {
  try {
    return walk(realpathSync(directory), wanted);
  } catch (error) {
    const code = errorCode(error);
    if (code === 'ENOENT' && allowMissing) return { found: [], warnings: [] };
    if (code === 'ENOENT') throw new CannotRun(`The folder ${directory} does not exist.`, 'Check the path.');
    if (code === 'ENOTDIR') {
      throw new CannotRun(
        `${directory} is not a folder.`,
        'Name the folder that holds one directory for each account.',
      );
    }
    throw new CannotRun(`The folder ${directory} cannot be read (${code}).`, 'Check its permissions.', {
      cause: error,
    });
  }
}

/** Reads at most one byte past the limit, which is enough for the parser to refuse the file. */
export function read(found: Found): FileContent {
  if ('unreadable' in found) return found;
  try {
    const descriptor = openSync(found.real, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    try {
      const bytes = Buffer.alloc(Math.min(fstatSync(descriptor).size, MAX_FILE_BYTES + 1));
      let filled = 0;
      for (let count = -1; count !== 0 && filled < bytes.length; filled += count) {
        count = readSync(descriptor, bytes, filled, bytes.length - filled, filled);
      }
      return { path: found.path, bytes: bytes.subarray(0, filled) };
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    return cannotRead(found.path, error);
  }
}
