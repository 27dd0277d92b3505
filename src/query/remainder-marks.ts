import type { Row } from '../common/table.js';

/** Takes the extra cell that marks a remainder off the engine's rows, and notes where it was set. */
export class RemainderMarks {
  readonly positions: number[] = [];
  private seen = 0;

  /** `width` is the number of the query's own columns. */
  constructor(private readonly width: number) {}

  /** Changes the rows in place, since a copy of each would slow a large result. */
  strip(batch: readonly Row[]): void {
    if ((batch[0]?.length ?? 0) <= this.width) return;
    for (const row of batch as unknown[][]) {
      if (row.pop() === true) this.positions.push(this.seen);
      this.seen++;
    }
  }
}
