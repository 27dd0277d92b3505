import { onAbort } from '../common/async.js';
import { Cancellation } from '../common/refusal.js';
import type { Row, TableStream } from '../common/table.js';

/** The queries that a client has under way, so that closing it cancels them and none ends as if it were whole. */
export class OpenStreams {
  private readonly open = new Map<AbortController, Promise<TableStream>>();

  async start(
    signal: AbortSignal | undefined,
    ask: (signal: AbortSignal) => Promise<TableStream>,
  ): Promise<TableStream> {
    const query = new AbortController();
    const stopListening = onAbort(signal, () => query.abort());
    const forget = (): void => {
      stopListening();
      this.open.delete(query);
    };
    async function* batchesOf({ batches }: TableStream): AsyncGenerator<readonly Row[]> {
      try {
        yield* batches;
        query.signal.throwIfAborted();
      } catch (error) {
        throw query.signal.aborted ? new Cancellation() : error;
      } finally {
        forget();
      }
    }
    const started = ask(query.signal);
    this.open.set(query, started);
    try {
      const stream = await started;
      return { ...stream, batches: batchesOf(stream) };
    } catch (error) {
      forget();
      throw query.signal.aborted ? new Cancellation() : error;
    }
  }

  /** Resolves once each has ended, and a local one has its outcome in the audit log. */
  async cancelAll(): Promise<void> {
    const ending = [...this.open].map(async ([query, started]) => {
      query.abort();
      await (await started).batches[Symbol.asyncIterator]().return?.();
    });
    await Promise.allSettled(ending);
  }
}
