import type { ReadSettings } from '../../resources/read-settings.js';

export type Quoting = NonNullable<ReadSettings['quoting']>;

/** One row of a text file or a sheet. */
export interface TextRow {
  /** Where it starts, from 1. */
  readonly line: number;
  readonly cells: string[];
  /** A workbook declares it to be a table's totals row, or it has a formula that sums its column. */
  total?: 'declared' | 'formula';
}

/** What a splitter saw of a file's quotes, from which its kind of quoting is judged. */
export class QuoteSigns {
  separator = '';
  /** A backslash stands before a quote. */
  hasBackslash = false;
  /** The first line with a quote in a cell that is not quoted, which no writer that quotes would leave. */
  stray: number | undefined;
  /** The line of the latest quote that opened a cell. */
  lastOpened: number | undefined;
  /** The text stops on the line of a quote that is still open. */
  isCutShort = false;
  /** The longest row of several lines that each have as many cells as the row. */
  swallowed: { readonly line: number; readonly lines: number } | undefined;
  /** Some row would not have its count of cells if quotes were text. */
  provesQuoting = false;
  /** Where quotes are text: the rows, the cells that are in quotes, and those that only start with one. */
  readonly counts = { rows: 0, enclosed: 0, opened: 0 };

  quotesAreTheRule(): boolean {
    const { rows, enclosed, opened } = this.counts;
    return enclosed > opened && enclosed >= rows / 2;
  }
}

export class BadQuote extends Error {
  constructor(
    readonly line: number,
    readonly problem: string,
  ) {
    super(problem);
  }
}

export const MAX_ROW_CHARACTERS = 1_000_000;

const LINE_BREAK = /\r\n|\r|\n/g;

/**
 * Splits delimited text into rows as RFC 4180 does, and also takes any mix of line ends, spaces around a quoted cell,
 * and a quote inside a cell that does not start with one. DuckDB's reader takes those only in the modes in which it also
 * drops or pads bad rows without a word.
 */
export class RowSplitter {
  private rest = '';
  private line = 1;

  constructor(
    private readonly separator: string,
    /** Whether spaces around a cell that is not quoted are padding. */
    private readonly trims = false,
    private readonly quoting: Quoting = 'standard',
    private readonly signs = new QuoteSigns(),
  ) {
    signs.separator = separator;
  }

  /** Adds the rows that `text` completes to `rows`. Throws `BadQuote`, with the rows before it added. */
  split(text: string, isLast: boolean, rows: TextRow[] = []): TextRow[] {
    let all = this.rest + text;
    const isUnended = isLast && all !== '' && !all.endsWith('\n');
    if (isUnended) all += '\n';
    this.signs.hasBackslash ||= all.includes('\\"');
    let start = 0;
    for (;;) {
      const end = lineEnd(all, start);
      if (end === undefined) break;
      const plain = all.slice(start, end.at);
      const hasQuote = plain.includes('"');
      if (hasQuote && this.quoting !== 'none') {
        const next = this.splitQuoted(all, start, rows);
        if (next === undefined) break;
        start = next;
      } else {
        const cells = plain.split(this.separator);
        this.signs.counts.rows++;
        if (hasQuote) this.countQuoted(cells);
        rows.push({ line: this.line++, cells: this.trims ? cells.map((cell) => cell.trim()) : cells });
        start = end.next;
      }
    }
    this.rest = all.slice(start);
    this.signs.isCutShort = isUnended && /^[^\r\n]+\n$/.test(this.rest);
    if (isLast && this.rest !== '') throw new BadQuote(this.line, 'opens a quote that is never closed');
    if (this.rest.length > MAX_ROW_CHARACTERS) {
      throw new BadQuote(this.line, 'runs on for more than a million characters, or opens a quote that is not closed');
    }
    return rows;
  }

  /** Gives where the next row starts, or `undefined` if this one is not complete yet. */
  private splitQuoted(all: string, start: number, rows: TextRow[]): number | undefined {
    const cells: string[] = [];
    const endsCell = (at: number): boolean => all[at] === this.separator || all[at] === '\n' || all[at] === '\r';
    let breaks = 0;
    for (let at = start; ; at++) {
      const from = at;
      while (all[at] === ' ' && !endsCell(at)) at++;
      if (all[at] === '"') {
        this.signs.lastOpened = this.line;
        const escapes = this.quoting === 'backslash';
        const close = escapes ? closeOfEscaped(all, at + 1) : closeOf(all, at + 1);
        if (close < 0) return undefined;
        const written = all.slice(at + 1, close);
        const cell = escapes ? written.replace(/\\(["\\\r\n])|"(")/g, '$1$2') : written.replaceAll('""', '"');
        // A line break inside a cell reads the same whichever system saved the file.
        cells.push(cell.replace(LINE_BREAK, () => (breaks++, '\n')));
        for (at = close + 1; all[at] === ' ' && !endsCell(at);) at++;
        if (at < all.length && !endsCell(at)) throw new BadQuote(this.line, 'has text after a closing quote');
      } else {
        while (at < all.length && !endsCell(at)) at++;
        const cell = all.slice(from, at);
        if (cell.includes('"')) this.signs.stray ??= this.line;
        cells.push(this.trims ? cell.trim() : cell);
      }
      if (all[at] === this.separator) continue;
      const end = lineEnd(all, at);
      if (end === undefined) return undefined;
      rows.push({ line: this.line, cells });
      this.judgeQuoted(all.slice(start, at), cells.length, breaks);
      this.line += breaks + 1;
      return end.next;
    }
  }

  private judgeQuoted(row: string, width: number, breaks: number): void {
    const { signs } = this;
    if (breaks === 0 && signs.provesQuoting) return;
    const lines = row.split(LINE_BREAK).filter((line) => width === 1 || line !== '');
    if (lines.some((line) => line.split(this.separator).length !== width)) signs.provesQuoting = true;
    else if (lines.length > (signs.swallowed?.lines ?? 1)) signs.swallowed = { line: this.line, lines: lines.length };
  }

  private countQuoted(cells: readonly string[]): void {
    for (const cell of cells) {
      if (cell.startsWith('"')) this.signs.counts[cell.length > 1 && cell.endsWith('"') ? 'enclosed' : 'opened']++;
    }
  }
}

/** Where the quote is that closes a cell, or -1. */
function closeOf(text: string, from: number): number {
  let close = text.indexOf('"', from);
  while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
  return close;
}

function closeOfEscaped(text: string, from: number): number {
  for (let at = from; at < text.length; at++) {
    if (text[at] === '\\' || (text[at] === '"' && text[at + 1] === '"')) at++;
    else if (text[at] === '"') return at;
  }
  return -1;
}

function lineEnd(text: string, from: number): { at: number; next: number } | undefined {
  LINE_BREAK.lastIndex = from;
  const found = LINE_BREAK.exec(text);
  if (found === null || (found[0] === '\r' && found.index === text.length - 1)) return undefined;
  return { at: found.index, next: found.index + found[0].length };
}
