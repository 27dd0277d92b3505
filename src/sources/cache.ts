import { createHash, randomUUID } from 'node:crypto';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { mkdir, readdir, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { LRUCache } from 'lru-cache';
import { errorCode } from '../common/errors.js';
import type { Source } from '../catalog/dataset.js';
import { fold } from '../common/names.js';
import type { Manifest } from './manifest.js';

const MANIFEST = 'manifest.json';
const RETIRED = 'retired';
const WORK = 'work-';
const HEARTBEAT_MS = 30_000;
const ABANDONED_MS = 20 * HEARTBEAT_MS;

export function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);
}

async function namesIn(folder: string): Promise<string[]> {
  return readdir(folder).catch(() => []);
}

async function ageOf(path: string): Promise<number | undefined> {
  const stats = await stat(path).catch(() => undefined);
  return stats && Math.max(0, Date.now() - stats.mtimeMs);
}

/** Moves the folder aside first, so that no process sees a manifest without its data. */
async function discard(folder: string): Promise<void> {
  const aside = join(dirname(folder), `${WORK}${randomUUID()}`);
  await rename(folder, aside).catch(() => undefined);
  await rm(aside, { recursive: true, force: true, maxRetries: 3 });
}

/**
 * `<directory>/<source>/<version>/` holds a manifest and at most one Parquet file. A version appears in one rename and
 * its content never changes, so processes share the cache without locks.
 */
export class Cache {
  private readonly manifests = new LRUCache<string, Manifest>({ max: 500 });

  constructor(
    readonly directory: string,
    /** How long a replaced version stays for the queries that are reading it. */
    private readonly graceMs: number,
  ) {}

  folderOf(source: Source, ...inside: string[]): string {
    return join(this.directory, digest([source.account, fold(source.name)]), ...inside);
  }

  async versionsOf(source: Source): Promise<string[]> {
    return (await namesIn(this.folderOf(source))).filter((name) => !name.startsWith(WORK));
  }

  /** Milliseconds since the version was made. */
  async ageOf(source: Source, version: string): Promise<number> {
    return (await ageOf(this.folderOf(source, version, MANIFEST))) ?? Infinity;
  }

  read(source: Source, version: string): Manifest | undefined {
    const folder = this.folderOf(source, version);
    const isThere = (manifest: Manifest): boolean =>
      existsSync(join(folder, 'copy' in manifest ? manifest.copy : MANIFEST));
    const known = this.manifests.get(folder);
    if (known && isThere(known)) return known;
    try {
      const manifest = JSON.parse(readFileSync(join(folder, MANIFEST), 'utf8')) as Manifest;
      this.manifests.set(folder, manifest);
      return isThere(manifest) ? manifest : undefined;
    } catch {
      return undefined;
    }
  }

  /** Reads a version that a query is about to use, which restarts its grace if it had been replaced. */
  use(source: Source, version: string): Manifest | undefined {
    const mark = this.folderOf(source, version, RETIRED);
    if (existsSync(mark)) rmSync(mark, { force: true });
    return this.read(source, version);
  }

  /** Has `build` fill a folder, and publishes it. Where another process was quicker, its result is the one returned. */
  async publish(
    source: Source,
    version: string,
    build: (folder: string, scratch: string) => Promise<Manifest>,
  ): Promise<Manifest> {
    const scratch = this.folderOf(source, `${WORK}${randomUUID()}`);
    const folder = join(scratch, 'result');
    const target = this.folderOf(source, version);
    await mkdir(folder, { recursive: true, mode: 0o700 });
    const heartbeat = setInterval(() => void utimes(scratch, new Date(), new Date()).catch(() => {}), HEARTBEAT_MS);
    try {
      const manifest = await build(folder, scratch);
      await writeFile(join(folder, MANIFEST), JSON.stringify(manifest), { mode: 0o600, flush: true });
      try {
        await rename(folder, target);
      } catch (error) {
        if (!['ENOTEMPTY', 'EEXIST', 'EPERM'].includes(errorCode(error) ?? '')) throw error;
        const winner = this.use(source, version);
        if (winner) return winner;
        await discard(target);
        await rename(folder, target);
      }
      await this.sweep(this.folderOf(source), version);
      return manifest;
    } finally {
      clearInterval(heartbeat);
      await rm(scratch, { recursive: true, force: true });
    }
  }

  async retain(sources: readonly Source[]): Promise<void> {
    const kept = new Set(sources.map((source) => this.folderOf(source)));
    for (const name of await namesIn(this.directory)) {
      const folder = join(this.directory, name);
      if (kept.has(folder)) await this.sweep(folder);
      else if (/^[0-9a-f]{32}$/.test(name)) await discard(folder);
      else if (name.startsWith(WORK)) await rm(folder, { recursive: true, force: true });
    }
  }

  /** Removes what is past its grace or was left by a crash, and starts the grace of every version but `current`. */
  private async sweep(sourceFolder: string, current?: string): Promise<void> {
    for (const name of await namesIn(sourceFolder)) {
      const folder = join(sourceFolder, name);
      if (name === current) continue;
      if (name.startsWith(WORK)) {
        if (((await ageOf(folder)) ?? 0) > ABANDONED_MS) await discard(folder);
        continue;
      }
      const retiredFor = await ageOf(join(folder, RETIRED));
      if (retiredFor !== undefined && retiredFor >= this.graceMs) await discard(folder);
      if (retiredFor === undefined && current !== undefined) await writeFile(join(folder, RETIRED), '').catch(() => {});
    }
  }
}
