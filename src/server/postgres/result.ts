import { Readable } from 'node:stream';
import type { Column, Row } from '../../common/table.js';
import type { Outcome } from '../../session/backend.js';
import { cancelled } from './errors.js';

/** As many as the engine gives at a time. */
const READ_AHEAD_ROWS = 2048;

/** An outcome whose rows can be taken a few at a time. Rows are asked of the engine only as they are taken. */
export class Result {
  /** Whether its query still holds what it needs to give more rows. */
  isRunning: boolean;
  private readonly batches: AsyncIterator<readonly Row[], unknown>;
  private waiting: readonly Row[] = [];

  constructor(
    readonly outcome: Outcome,
    /** Aborting it cancels the query. */
    readonly controller: AbortController,
  ) {
    const { table } = outcome;
    const batches = table && 'batches' in table ? table.batches : Readable.from([table?.rows ?? []]);
    this.batches = batches[Symbol.asyncIterator]();
    this.isRunning = table !== undefined;
  }

  get columns(): readonly Column[] | undefined {
    return this.outcome.table?.columns;
  }

  /** Whether the last row has been taken. */
  get isOver(): boolean {
    return !this.isRunning && this.waiting.length === 0;
  }

  async *take(most: number): AsyncGenerator<readonly Row[]> {
    this.controller.signal.throwIfAborted();
    for (let left = most; left > 0 && !this.isOver;) {
      if (this.waiting.length === 0) await this.read();
      const rows = this.waiting.slice(0, left);
      this.waiting = this.waiting.slice(rows.length);
      left -= rows.length;
      if (rows.length > 0) yield rows;
      this.controller.signal.throwIfAborted();
    }
    await this.readAhead();
  }

  /** Lets a query with few rows left end now, so that a client that pauses holds no slot and meets no time limit. */
  async readAhead(): Promise<void> {
    while (this.isRunning && this.waiting.length < READ_AHEAD_ROWS) await this.read();
  }

  /** Frees what the query holds. A failure past the rows that were taken concerns nobody. */
  async close(): Promise<void> {
    if (this.isRunning) await this.batches.return?.().catch(() => undefined);
    // A FETCH that is part of the way through it must not take this for the end of the rows.
    if (!this.isOver) this.controller.abort(cancelled());
    this.isRunning = false;
    this.waiting = [];
  }

  /** A failure is kept, so that asking again cannot make a broken result look whole. */
  private async read(): Promise<void> {
    try {
      const step = await this.batches.next();
      if (step.done) this.isRunning = false;
      else this.waiting = [...this.waiting, ...step.value];
    } catch (error) {
      this.controller.abort(error);
      await this.close();
      throw error;
    }
  }
}
