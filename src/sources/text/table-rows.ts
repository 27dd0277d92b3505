import { counted } from '../../common/counts.js';
import { fold } from '../../common/names.js';
import { SourceError } from '../source.js';
import { HALF_WRITTEN } from '../bytes.js';
import { columnNames, tidyName } from '../column-names.js';
import type { Reading } from '../reading.js';
import { shown } from '../shown.js';
import { extentOf, isBlank, isFilled, usualWidth } from './cells.js';
import { findHeader } from './header.js';
import { Malformed } from './quoting.js';
import type { TextRow } from './row-splitter.js';
import { type TotalRow, TotalsFinder } from './totals.js';

/** Rows of one file that have the same columns. The empty text is NULL. */
export interface Batch {
  readonly names: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

const SAMPLE_ROWS = 500;

/** A row is known for a total only at the table's end, so the file must be read again without these lines. */
export class TotalsFound extends Error {
  constructor(readonly lines: ReadonlySet<number>) {
    super('The table has rows of totals.');
  }
}

/** Finds the header among a file's rows and yields the data under it. Whatever it leaves out goes into the report. */
export async function* tableRows(
  batches: AsyncIterable<TextRow[]>,
  file: string,
  reading: Reading,
  /** A sheet does not store the empty cells at a row's end, whereas a short line of text is a damaged one. */
  shortRows: 'pad' | 'refuse',
  totals?: ReadonlySet<number>,
): AsyncGenerator<Batch, void> {
  let table: Table | undefined;
  let sample: TextRow[] = [];
  const start = (): Table => new Table(sample, file, reading, shortRows, totals);
  for await (const rows of batches) {
    if (table) yield table.take(rows);
    else if ((sample = sample.concat(rows)).length >= SAMPLE_ROWS + (reading.settings.header_row ?? 0)) {
      yield (table = start()).take(sample);
    }
  }
  if (!table) yield (table = start()).take(sample);
  table.finish();
}

class Table {
  private readonly header: TextRow;
  private readonly names: readonly string[];
  private readonly usual: number;
  /** The last rows so far, which may be the footer. */
  private held: TextRow[] = [];
  private readonly finder: TotalsFinder | undefined;
  private blanks = 0;
  private repeats = 0;

  constructor(
    sample: readonly TextRow[],
    private readonly file: string,
    private readonly reading: Reading,
    private readonly shortRows: 'pad' | 'refuse',
    private readonly totals: ReadonlySet<number> | undefined,
  ) {
    this.finder = totals || reading.settings.total_rows === 'keep' ? undefined : new TotalsFinder();
    const stated = reading.settings.header_row;
    let head = sample.slice(0, SAMPLE_ROWS + (stated ?? 0));
    if (shortRows === 'pad') {
      const length = Math.max(0, ...head.map(({ cells }) => cells.length));
      head = head.map(({ line, cells }) => ({ line, cells: Array.from({ length }, (_, at) => cells[at] ?? '') }));
    }
    this.header = findHeader(head, stated, file);
    // A separator at the end of every line makes no column.
    const below = head.filter(({ line }) => line >= this.header.line);
    const extent = Math.max(...below.map(extentOf));
    this.usual = usualWidth(below.filter((row) => !isBlank(row)));
    this.names = columnNames(this.header.cells.slice(0, stated === 0 ? undefined : extent), file);
    reading.report.setting('header_row', String(this.header.line));
  }

  take(batch: readonly TextRow[]): Batch {
    const rows = this.held;
    for (const row of batch) {
      if (row.line === this.header.line) continue;
      if (isBlank(row)) this.blanks += row.line > this.header.line ? 1 : 0;
      else if (row.line < this.header.line) this.skip(row, 'above the header');
      else if (this.repeatsHeader(row)) this.repeats++;
      else rows.push(row);
    }
    this.held = rows.splice(Math.max(0, rows.length - (this.reading.settings.footer_rows ?? 0)));
    const data: string[][] = [];
    for (const row of rows) {
      const isDeclared = row.total === 'declared' && this.reading.settings.total_rows !== 'keep';
      if (isDeclared || this.totals?.has(row.line)) {
        this.skip(row, 'as a row of totals');
        continue;
      }
      const cells = this.fitted(row);
      this.finder?.take(cells === row.cells ? row : { ...row, cells });
      data.push(cells);
    }
    return { names: this.names, rows: data };
  }

  finish(): void {
    const { file } = this;
    const { report, settings } = this.reading;
    for (const row of this.held) this.skip(row, 'as the footer');
    if (this.blanks > 0) report.note(`Skipped ${counted(this.blanks, 'empty row')} in ${shown(file)}.`);
    if (this.repeats > 0) report.note(`Skipped ${counted(this.repeats, 'repeat')} of the header in ${shown(file)}.`);
    const found = this.finder?.finish(settings.footer_rows !== undefined) ?? [];
    if (found.length > 0 && settings.total_rows === 'skip')
      throw new TotalsFound(new Set(found.map(({ line }) => line)));
    // `footer_rows: 0` says that the last rows are data.
    this.judgeTotals(found.filter(({ fromEnd }) => fromEnd === undefined || settings.footer_rows !== 0));
  }

  private judgeTotals(found: readonly TotalRow[]): void {
    const { report, settings } = this.reading;
    const likely = found.find(({ isLikely }) => isLikely);
    const row = likely ?? found[0];
    if (row === undefined) return;
    const others =
      found.length > 1 ? `, as ${found.length > 2 ? 'do' : 'does'} ${counted(found.length - 1, 'other')}` : '';
    const message = `Line ${row.line} of ${shown(this.file)} looks like a row of totals${others}. A sum would count its rows twice.`;
    const footer = found[0]?.fromEnd && `\`footer_rows: ${found[0].fromEnd + (settings.footer_rows ?? 0)}\` or `;
    const remedy = `State ${footer || ''}\`total_rows: skip\` to leave such rows out, or \`total_rows: keep\` if they are data.`;
    if (likely) throw new SourceError(message, remedy);
    report.warn({ message, remedy });
  }

  private skip({ line, cells }: TextRow, why: string): void {
    const text = shown(cells.filter(isFilled).join(' '));
    this.reading.report.note(`Skipped line ${line} of ${shown(this.file)} ${why}: ${text}.`);
  }

  /** Exports that were joined into one file each bring their header. */
  private repeatsHeader({ cells }: TextRow): boolean {
    const { names } = this;
    if (names.length < 2 || Math.abs((cells[0]?.length ?? 0) - (this.header.cells[0]?.length ?? 0)) > 1) return false;
    return names.every((name, index) => fold(tidyName(cells[index] ?? '')) === fold(name));
  }

  private fitted({ line, cells }: TextRow): string[] {
    const width = this.names.length;
    if (cells.length === width) return cells;
    // Spare empty cells are harmless where other lines have them too. In one line alone, a stray separator shifted it.
    const isUsual = cells.length > width && [this.usual, this.header.cells.length].includes(cells.length);
    if ((isUsual || this.shortRows === 'pad') && !cells.slice(width).some(isFilled)) {
      return this.names.map((_, index) => cells[index] ?? '');
    }
    throw new Malformed(
      `Line ${line} of ${shown(this.file)} has ${counted(cells.length, 'cell')}, but the header has ${width}.`,
      cells.length > width
        ? 'Put a cell that holds the separator in quotes, or state `separator` or `header_row`.'
        : `Mend the line, or state \`footer_rows\` if it is a note under the table. ${HALF_WRITTEN}`,
    );
  }
}
