/** One row of a text file or a sheet. */
export interface TextRow {
  /** Where it starts, from 1. */
  readonly line: number;
  readonly cells: string[];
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
  ) {}

  /** Adds the rows that `text` completes to `rows`. Throws `BadQuote`, with the rows before it added. */
  split(text: string, isLast: boolean, rows: TextRow[] = []): TextRow[] {
    let all = this.rest + text;
    if (isLast && all !== '' && !all.endsWith('\n')) all += '\n';
    let start = 0;
    for (;;) {
      const end = lineEnd(all, start);
      if (end === undefined) break;
      const plain = all.slice(start, end.at);
      if (plain.includes('"')) {
        const next = this.splitQuoted(all, start, rows);
        if (next === undefined) break;
        start = next;
      } else {
        const cells = plain.split(this.separator);
        rows.push({ line: this.line++, cells: this.trims ? cells.map((cell) => cell.trim()) : cells });
        start = end.next;
      }
    }
    this.rest = all.slice(start);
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
        let close = all.indexOf('"', at + 1);
        while (close >= 0 && all[close + 1] === '"') close = all.indexOf('"', close + 2);
        if (close < 0) return undefined;
        const cell = all.slice(at + 1, close).replaceAll('""', '"');
        // A line break inside a cell reads the same whichever system saved the file.
        cells.push(cell.replace(LINE_BREAK, () => (breaks++, '\n')));
        for (at = close + 1; all[at] === ' ' && !endsCell(at);) at++;
        if (at < all.length && !endsCell(at)) throw new BadQuote(this.line, 'has text after a closing quote');
      } else {
        while (at < all.length && !endsCell(at)) at++;
        cells.push(this.trims ? all.slice(from, at).trim() : all.slice(from, at));
      }
      if (all[at] === this.separator) continue;
      const end = lineEnd(all, at);
      if (end === undefined) return undefined;
      rows.push({ line: this.line, cells });
      this.line += breaks + 1;
      return end.next;
    }
  }
}

function lineEnd(text: string, from: number): { at: number; next: number } | undefined {
  LINE_BREAK.lastIndex = from;
  const found = LINE_BREAK.exec(text);
  if (found === null || (found[0] === '\r' && found.index === text.length - 1)) return undefined;
  return { at: found.index, next: found.index + found[0].length };
}
