import stringWidth from 'string-width';
import type { Cell, Table } from '../table.js';
import { cellText, isNumeric } from './cell.js';
import { printable } from './terminal.js';

export interface TextTableOptions {
  /** A table wider than this is shown as one block of fields a row. */
  readonly width?: number | undefined;
  readonly paint?: (style: 'bold' | 'dim', text: string) => string;
}

/** One long cell must not pad a million short ones. */
const MAX_PADDING = 300;

const REMAINDER = '(remainder)';

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

/** Text that reads as NULL is quoted, so that the two differ without colour. */
function shown(cell: Cell): string {
  if (cell === null) return 'NULL';
  return cell === 'NULL' ? '"NULL"' : printable(cellText(cell));
}

/** The lines of a table for people, without line ends. */
export function* textTableLines(
  table: Table,
  { width = Infinity, paint = (_, text) => text }: TextTableOptions = {},
): Generator<string> {
  const names = table.columns.map(({ name }) => printable(name));
  const widths = names.map(widthOf);
  for (const row of table.rows) {
    for (const [i, cell] of row.entries())
      widths[i] = Math.max(widths[i] ?? 0, Math.min(widthOf(shown(cell)), MAX_PADDING));
  }
  const painted = (cell: Cell, text: string): string => (cell === null ? paint('dim', text) : text);

  const remainders = new Set(table.remainderRows);
  const label = paint('dim', REMAINDER);

  if (table.rows.length > 0 && widths.reduce((sum, one) => sum + one + 2, -2) > width) {
    const nameWidth = Math.max(...names.map(widthOf));
    for (const [n, row] of table.rows.entries()) {
      if (n > 0) yield '';
      if (remainders.has(n)) yield label;
      for (const [i, cell] of row.entries()) {
        const name = names[i] ?? '';
        const lines =
          typeof cell === 'string' ? cell.replace(/\n$/, '').split('\n').map(shown) : [painted(cell, shown(cell))];
        const head = paint('bold', name) + ' '.repeat(nameWidth - widthOf(name));
        for (const [j, line] of lines.entries()) yield `${j === 0 ? head : ' '.repeat(nameWidth)}  ${line}`.trimEnd();
      }
    }
    return;
  }

  const right = table.columns.map(isNumeric);
  const line = (texts: readonly string[], style: (text: string, i: number) => string): string =>
    texts
      .map((text, i) => {
        const gap = ' '.repeat(Math.max((widths[i] ?? 0) - widthOf(text), 0));
        return right[i] ? gap + style(text, i) : style(text, i) + gap;
      })
      .join('  ')
      .trimEnd();
  yield line(names, (name) => paint('bold', name));
  yield paint('dim', widths.map((one) => '─'.repeat(one)).join('  '));
  const fullWidth = widths.reduce((sum, one) => sum + one + 2, -2);
  for (const [n, row] of table.rows.entries()) {
    const texts = row.map(shown);
    const cells = line(texts, (text, i) => painted(row[i] ?? null, text));
    const gap = (): string => ' '.repeat(Math.max(fullWidth - widthOf(line(texts, (text) => text)), 0) + 2);
    yield remainders.has(n) ? cells + gap() + label : cells;
  }
}
