import { LRUCache } from 'lru-cache';
import type { Inspector } from '../query/analyses.js';
import type { DatasetDiagnostic } from '../catalog/diagnostics.js';
import type { Dataset, Source } from '../catalog/dataset.js';
import { withTimeout } from '../common/async.js';
import { messageOf } from '../common/errors.js';
import type { SourceOpener } from '../sources/source.js';

/** Even with the pass's patience spent, a source that is ready gets the time to say so. */
const LEAST_WAIT_MS = 20;
const MEMORY_CHARACTERS = 64_000_000;

const STILL_READING: DatasetDiagnostic = {
  subject: { kind: 'source', failure: 'transient' },
  message: 'The source is still being read',
  remedy: 'Wait for it.',
};

interface Watched {
  readonly source: Source;
  /** The fingerprint, or the fault, that the last pass went by. Undefined if it could not wait for one. */
  version: string | undefined;
}

/**
 * An inspector for a long life. It checks a body once, and a dataset again only when it or its data has changed. It
 * does not wait for a slow source, so that one provider's large file delays nobody's change of policy.
 */
export class RememberingInspector implements Inspector {
  private readonly bodies = memory<{ found: Awaited<ReturnType<Inspector['checkBody']>> }>();
  private readonly datasets = memory<{ version: string; diagnostics: readonly DatasetDiagnostic[] }>();
  private readonly reading = new Map<string, Promise<unknown>>();
  private watched = new Map<string, Watched>();
  private deadline = 0;

  constructor(
    private readonly inner: Inspector,
    private readonly sources: SourceOpener,
    private dataRoot: string,
    /** Called when a source that was not waited for turns out to be other than was thought. */
    private readonly onRead: () => void,
  ) {}

  /** Begins a pass, which may wait this long for its sources in all. */
  beginPass(patience: number, dataRoot = this.dataRoot): void {
    this.dataRoot = dataRoot;
    this.watched = new Map();
    this.deadline = Date.now() + patience;
  }

  /** Whether a source that the last pass looked at has changed since. */
  async dataChanged(patience: number): Promise<boolean> {
    this.deadline = Date.now() + patience;
    for (const [key, { source, version }] of this.watched) {
      if (((await this.versionOf(key, source)) ?? version) !== version) return true;
    }
    return false;
  }

  /** Resolves once no source is being read. */
  async idle(): Promise<void> {
    await Promise.all(this.reading.values());
  }

  async checkBody(body: string, argumentNames: readonly string[]): ReturnType<Inspector['checkBody']> {
    const key = JSON.stringify([body, argumentNames]);
    const known = this.bodies.get(key) ?? { found: await this.inner.checkBody(body, argumentNames) };
    this.bodies.set(key, known);
    return known.found;
  }

  async checkDataset(dataset: Dataset): Promise<readonly DatasetDiagnostic[]> {
    const { source } = dataset;
    const [key, sourceKey] = [JSON.stringify(dataset), JSON.stringify(source)];
    const watched = this.watched.get(sourceKey) ?? { source, version: await this.versionOf(sourceKey, source) };
    this.watched.set(sourceKey, watched);
    const { version } = watched;
    const known = this.datasets.get(key);
    if (version === undefined) return known?.diagnostics ?? [STILL_READING];
    if (known?.version === version) return known.diagnostics;
    const diagnostics = await this.inner.checkDataset(dataset, this.dataRoot);
    this.datasets.set(key, { version, diagnostics });
    return diagnostics;
  }

  private async versionOf(key: string, source: Source): Promise<string | undefined> {
    if (this.reading.has(key)) return undefined;
    const opening = this.sources.open(source, this.dataRoot).then(({ fingerprint }) => fingerprint, messageOf);
    const version = await withTimeout(opening, Math.max(LEAST_WAIT_MS, this.deadline - Date.now()));
    if (version !== undefined) return version;
    const finish = (late: string): void => {
      this.reading.delete(key);
      if (late !== this.watched.get(key)?.version) this.onRead();
    };
    this.reading.set(key, opening.then(finish));
    return undefined;
  }
}

function memory<T extends object>(): LRUCache<string, T> {
  return new LRUCache<string, T>({ maxSize: MEMORY_CHARACTERS, sizeCalculation: (_, key) => key.length });
}
