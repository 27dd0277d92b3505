import type { Source } from '../catalog/dataset.js';
import { SourceError } from './source.js';
import { HALF_WRITTEN } from './bytes.js';
import type { Cache } from './cache.js';
import type { Manifest } from './manifest.js';
import type { Converter } from './converter.js';

export interface Progress {
  readonly source: Source;
  /** What is being done, or `undefined` once the source has been read. */
  readonly step: string | undefined;
  /** From 0 to 1 within the step. */
  readonly fraction: number;
}

export interface ConversionOptions {
  /** DuckDB's memory for reading one source, such as `1GB`. */
  readonly memoryLimit?: string | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
  /** Has another process open the source, which fills the cache. With it, this process reads no source itself. */
  readonly convertApart?: ((source: Source, dataRoot: string) => Promise<unknown>) | undefined;
}

/** A source and, if it is made of files, the data root that they are under. */
type RootedSource = Source & { readonly root?: string };

/** Runs the readings that the cache lacks. Those of one lane take turns, which bounds the memory that they use. */
export class ConversionQueue {
  private readonly running = new Map<string, Promise<Manifest>>();
  private readonly lastInLane = new Map<string, Promise<unknown>>();
  private readonly closing = new AbortController();

  constructor(
    private readonly cache: Cache,
    private readonly options: ConversionOptions,
  ) {}

  /** Callers that ask for one version at once share one reading. */
  convert(
    source: RootedSource,
    version: string,
    lane: string,
    read: (converter: Converter) => Promise<Manifest>,
  ): Promise<Manifest> {
    const key = this.cache.folderOf(source, version);
    const running = this.running.get(key);
    if (running) return running;
    const started = Promise.resolve(this.lastInLane.get(lane))
      .then(() => this.cache.use(source, version) ?? this.fill(source, version, read))
      .finally(() => this.running.delete(key));
    this.running.set(key, started);
    this.lastInLane.set(lane, Promise.allSettled([started]));
    return started;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.allSettled(this.running.values());
  }

  private async fill(
    source: RootedSource,
    version: string,
    read: (converter: Converter) => Promise<Manifest>,
  ): Promise<Manifest> {
    const { convertApart } = this.options;
    if (!convertApart) return this.publish(source, version, read);
    this.closing.signal.throwIfAborted();
    let failure: unknown = new SourceError('The data changed while it was read.', HALF_WRITTEN, 'transient');
    await convertApart(source, source.root ?? '').catch((error: unknown) => (failure = error));
    // A broken source has a manifest too.
    const manifest = this.cache.use(source, version);
    if (!manifest) throw failure;
    return manifest;
  }

  private publish(
    source: Source,
    version: string,
    read: (converter: Converter) => Promise<Manifest>,
  ): Promise<Manifest> {
    const { memoryLimit = '1GB' } = this.options;
    const { signal } = this.closing;
    const onProgress = (step: string | undefined, fraction: number): void =>
      this.options.onProgress?.({ source, step, fraction });
    signal.throwIfAborted();
    return this.cache.publish(source, version, async (folder, scratch) => {
      const { Converter } = await import('./converter.js');
      try {
        return await Converter.use({ folder, scratch, memoryLimit, signal, onProgress }, read);
      } catch (error) {
        if (!(error instanceof SourceError) || error.kind !== 'invalid' || signal.aborted) throw error;
        return { fault: { message: error.message, remedy: error.remedy } };
      } finally {
        onProgress(undefined, 1);
      }
    });
  }
}
