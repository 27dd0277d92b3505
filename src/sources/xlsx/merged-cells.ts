import type { Reading } from '../reading.js';
import { shown } from '../shown.js';
import { isBlank } from '../text/cells.js';
import type { TextRow } from '../text/row-splitter.js';
import type { Range } from './ranges.js';

const NUMBER = /^-?(0|[1-9]\d*)([.,]\d+)?(e[-+]?\d+)?$/;

/**
 * A sheet stores a merged value in the range's first cell alone. A label that is merged downwards holds for each row. A
 * number may be an id that does too, or an amount that must be counted once, so only the provider can say.
 */
export class MergedCells {
  /** The topmost last. */
  private readonly waiting: Range[];
  private open: { readonly range: Range; readonly value: string }[] = [];
  /** Ranges with a value that some of their cells were not given. */
  private readonly unfilled = new Set<Range>();
  private readonly filled = new Set<Range>();

  constructor(
    ranges: readonly Range[],
    private readonly reading: Reading,
  ) {
    this.waiting = ranges.toSorted((a, b) => b.top - a.top);
  }

  /** Takes the sheet's rows in their order. A row that holds nothing of its own stays empty. */
  fill(row: TextRow): void {
    const { line, cells } = row;
    const stated = this.reading.settings.merged_cells;
    this.open = this.open.filter(({ range }) => range.bottom >= line);
    for (const { range, value } of isBlank(row) ? [] : this.open) {
      if (cells[range.left]) continue;
      const fills = stated === undefined ? !NUMBER.test(value) : stated === 'fill';
      (fills ? this.filled : this.unfilled).add(range);
      while (fills && cells.length <= range.left) cells.push('');
      if (fills) cells[range.left] = value;
    }
    for (let range = this.waiting.at(-1); range && range.top <= line; range = this.waiting.at(-1)) {
      this.waiting.pop();
      const value = range.top === line && cells[range.left];
      if (!value) continue;
      if (range.right > range.left) this.unfilled.add(range);
      if (range.bottom > line) this.open.push({ range, value });
    }
  }

  /** Says what was done with the ranges in the table. Those above its header are titles. */
  report(file: string, headerLine: number): void {
    const { report, settings } = this.reading;
    const inTable = (ranges: Set<Range>): Range[] => [...ranges].filter(({ top }) => top > headerLine);
    const [[filled], [unfilled]] = [inTable(this.filled), inTable(this.unfilled)];
    if (filled) report.note(`Gave each row the value of its merged cells in ${shown(file)}, as in ${filled.name}.`);
    if (unfilled && settings.merged_cells === undefined) {
      report.warn({
        message: `${shown(file)} has merged cells, such as ${unfilled.name}, whose value was read in the first cell alone.`,
        remedy:
          'State `merged_cells: fill` to repeat a number down its rows, or `merged_cells: first` to count it once.',
      });
    }
    const header = [...this.filled, ...this.unfilled].find(({ top }) => top === headerLine);
    if (header && settings.header_row === undefined) {
      report.warn({
        message: `The header of ${shown(file)} has the merged cells ${header.name}, so it may take up two rows.`,
        remedy: 'State `header_row`: the row that names every column.',
      });
    }
  }
}
