import { onAbort } from '../common/async.js';
import type { Row } from '../common/table.js';

/**
 * A result's rows, which end exactly once: when they run out or fail, when the reader stops, or when `signal` is
 * aborted while nobody reads. A generator could do neither of the last two before its first row.
 */
export class Batches implements AsyncIterableIterator<Row[]> {
  private ahead: Promise<Row[] | undefined> | undefined;
  private reading: Promise<unknown> = Promise.resolve();
  private ended: Promise<void> | undefined;

  constructor(
    first: Row[] | undefined,
    private readonly read: () => Promise<Row[] | undefined>,
    signal: AbortSignal,
    /** Frees the query. Given an error, it throws what the reader is to get. */
    private readonly onEnd: (error: unknown) => Promise<void>,
  ) {
    this.ahead = Promise.resolve(first);
    onAbort(signal, () => void this.end(signal.reason).catch(() => undefined));
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Row[]>> {
    if (!this.ended) {
      const pending = this.ahead ?? this.read();
      this.ahead = undefined;
      this.reading = pending.catch(() => undefined);
      const value = await pending.catch((error: unknown) => this.end(error));
      if (value && !this.ended) return { done: false, value };
    }
    await this.end();
    return { done: true, value: undefined };
  }

  async return(): Promise<IteratorResult<Row[]>> {
    await this.end().catch(() => undefined);
    return { done: true, value: undefined };
  }

  /** The engine must not be freed under a read that is still going. */
  private end(error?: unknown): Promise<void> {
    return (this.ended ??= this.reading.then(() => this.onEnd(error)));
  }
}
