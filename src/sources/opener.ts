import { mkdirSync, realpathSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Source } from '../catalog/dataset.js';
import { CannotRun, messageOf } from '../common/errors.js';
import type { QueryLimits } from '../common/limits.js';
import type { FileLocation } from '../resources/data-source.js';
import { type OpenedSource, SourceError, type SourceOpener } from './source.js';
import { AccountFolder } from './account-folder.js';
import { HALF_WRITTEN } from './bytes.js';
import { Cache, digest } from './cache.js';
import { ConversionQueue, type ConversionOptions } from './conversion-queue.js';
import { asSourceError } from './errors.js';
import { findFiles, type FoundFile, isGlob } from './find-files.js';
import { type Manifest, openedFrom, READER_REVISION } from './manifest.js';
import { MemoryFailures } from './memory-failures.js';
import { postgresRemote, type RemoteOptions, RemoteSources, s3Remote } from './remote/remote-sources.js';
import { shown } from './shown.js';

export interface SourceOpenerOptions extends ConversionOptions, RemoteOptions {
  readonly cacheDirectory: string;
  /** How long a replaced copy is kept. It must outlast the longest query, and by default follows `limits`. */
  readonly graceSeconds?: number | undefined;
  readonly limits?: Partial<QueryLimits> | undefined;
}

/** For a command, which cannot know the limits of a server that shares its cache. */
const DEFAULT_GRACE_SECONDS = 900;

/** A query may wait for its time limit, and then run for as long. */
function graceSecondsOf({ graceSeconds, limits }: SourceOpenerOptions): number {
  return graceSeconds ?? (limits?.seconds === undefined ? DEFAULT_GRACE_SECONDS : 2 * limits.seconds);
}

/** File times move in ticks, so a file must be older than one before its times vouch for its content. */
const CLOCK_TICK_MS = 20;

function privateDirectory(path: string): string {
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new CannotRun(`Cannot make the cache directory: ${messageOf(error)}`, 'Choose a folder that you may write.');
  }
  const real = realpathSync.native(path);
  if (isGlob(real)) throw new CannotRun(`The cache directory ${real} has *, ? or [ in its path.`, 'Choose another.');
  return real;
}

/** Opening a source that has been read before loads no DuckDB: the readers are imported when they are first needed. */
export function createSourceOpener(options: SourceOpenerOptions): SourceOpener {
  const cacheDirectory = privateDirectory(options.cacheDirectory);
  const graceSeconds = graceSecondsOf(options);
  const cache = new Cache(cacheDirectory, graceSeconds * 1000);
  const conversions = new ConversionQueue(cache, options);
  const failures = new MemoryFailures(cache, options.memoryLimit);
  const remotes = new RemoteSources(cache, conversions, options);

  function look(
    source: Source,
    file: FileLocation,
    root: string,
  ): { folder: AccountFolder; files: FoundFile[]; version: string } {
    const folder = AccountFolder.open(root, source.account);
    const files = folder ? findFiles(folder, file.path, cacheDirectory) : [];
    if (folder === undefined || files.length === 0) {
      throw new SourceError(
        `No file matches ${shown(file.path)}.`,
        `Put the data in the directory ${source.account}/ of the data root (--data), or correct \`file.path\`.`,
        'absent',
      );
    }
    const version = digest([READER_REVISION, file, files.map(({ name, path, stamp }) => [name, path, stamp])]);
    return { folder, files, version };
  }

  /** The version that a query would be given now without a new reading. */
  async function currentVersion(source: Source, root: string): Promise<string | undefined> {
    const { file } = source.location;
    try {
      return await (file ? failures.heldAs(source, look(source, file, root).version) : remotes.freshVersion(source));
    } catch {
      return undefined;
    }
  }

  const sweep: SourceOpener['sweep'] = (sources, root) =>
    cache.sweep(sources, (source) => currentVersion(source, root));

  async function openFiles(source: Source, file: FileLocation, root: string): Promise<OpenedSource> {
    const { folder, files, version } = look(source, file, root);
    const read = (): Promise<Manifest> =>
      conversions.convert({ ...source, root }, version, source.account, async (converter) => {
        if (files.some(({ changedAt }) => Date.now() - changedAt < CLOCK_TICK_MS)) await sleep(CLOCK_TICK_MS);
        const { readFiles } = await import('./read-files.js');
        const manifests = (await cache.versionsOf(source)).map((other) => cache.read(source, other));
        const earlier = manifests.flatMap((it) => (it && 'checked' in it ? [it.checked] : []));
        // Also after a fault, whose message could quote whatever was swapped in.
        return readFiles(files, file, converter, { mayStay: true, earlier }).finally(() => {
          if (folder.isIntact()) return;
          throw new SourceError(`${shown(file.path)} changed while it was read.`, HALF_WRITTEN, 'transient');
        });
      });
    const manifest = cache.use(source, version) ?? (await failures.unlessKnown(source, version, read));
    return openedFrom(manifest, cache.folderOf(source, version), {
      origins: files.map(({ identity }) => `file:${identity}`),
      version,
      isIntact: () => folder.isIntact(),
    });
  }

  return {
    cacheDirectory,
    graceSeconds,
    async open(source, dataRoot) {
      try {
        const { file, s3, postgres } = source.location;
        if (file) return await openFiles(source, file, dataRoot);
        if (s3) return await remotes.open(source, s3Remote(s3));
        if (postgres) return await remotes.open(source, postgresRemote(postgres));
        throw new SourceError('The source names no data.', 'Give it one of `file`, `s3` and `postgres`.');
      } catch (error) {
        throw asSourceError(error);
      }
    },
    retain: (sources, root) => cache.retain(sources).then(() => sweep(sources, root)),
    sweep,
    close: () => conversions.close(),
  };
}
