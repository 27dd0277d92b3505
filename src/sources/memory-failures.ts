import { LRUCache } from 'lru-cache';
import type { Source } from '../catalog/dataset.js';
import { type Cache, digest } from './cache.js';
import { firstLine, isOutOfMemory, OverMemory } from './errors.js';
import type { Manifest } from './manifest.js';

/** A process may be ended for what others used beside it, so that verdict does not last. */
const ENDED_MS = 10 * 60_000;

/** Remembers the readings that ran out of memory, which would otherwise be made again, at length, for every query. */
export class MemoryFailures {
  private readonly ended = new LRUCache<string, OverMemory>({ max: 1000, ttl: ENDED_MS });

  constructor(
    private readonly cache: Cache,
    private readonly memoryLimit: string | undefined,
  ) {}

  /** What `read` gives, unless it has failed for this version. A failure holds until the data or the limit changes. */
  async unlessKnown(source: Source, version: string, read: () => Promise<Manifest>): Promise<Manifest> {
    const failed = `${version}-${digest([this.memoryLimit])}`;
    const known = this.cache.use(source, failed);
    if (known) return known;
    const ended = this.ended.get(version);
    if (ended) throw ended;
    try {
      return await read();
    } catch (error) {
      if (error instanceof OverMemory) this.ended.set(version, error);
      if (!isOutOfMemory(error)) throw error;
      const message = `Reading the data needs more memory than the limit: ${firstLine(error)}`;
      const remedy = 'Ask the operator for a higher memory limit, or export fewer columns.';
      return this.cache.publish(source, failed, () => Promise.resolve({ fault: { message, remedy } }));
    }
  }

  /** The name under which the cache holds what came of a version. */
  async heldAs(source: Source, version: string): Promise<string> {
    const held = await this.cache.versionsOf(source);
    return held.includes(version) ? version : (held.find((name) => name.startsWith(version)) ?? version);
  }
}
