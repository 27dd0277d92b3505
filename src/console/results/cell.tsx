import type { VNode } from 'preact';
import { cellText } from '../../common/format/cell.js';
import { printable } from '../../common/format/terminal.js';
import type { Cell, Column } from '../../common/table.js';

const MAX_CHARACTERS = 200;

/** All of a cell. JSON drops a decimal's last zeros, and its type brings them back. */
export function wholeText(cell: Exclude<Cell, null>, column?: Column): string {
  const scale = Number(/^DECIMAL\(\d+, ?(\d+)\)(\[\d*\])*$/.exec(column?.type ?? '')?.[1] ?? 0);
  if (scale === 0) return cellText(cell);
  if (Array.isArray(cell))
    return `[${cell.map((one: Cell) => (one === null ? 'null' : wholeText(one, column))).join()}]`;
  const [digits = '', exponent = '0'] = cellText(cell).split('e');
  const [, sign = '', whole = '', fraction = ''] = /^(-?)(\d*)\.?(\d*)$/.exec(digits) ?? [];
  const units = (whole + fraction + '0'.repeat(Math.max(0, scale - fraction.length + Number(exponent)))).padStart(
    scale + 1,
    '0',
  );
  return `${sign}${units.slice(0, -scale)}.${units.slice(-scale)}`;
}

/** One line of a cell. */
export function cellLine(cell: Cell, column?: Column): string {
  return cell === null ? 'NULL' : printable(wholeText(cell, column).slice(0, MAX_CHARACTERS));
}

/** The start of a query, on one line. */
export function textLine(sql: string): string {
  return cellLine(sql.replace(/\s+/g, ' ').trim()) || '(no text)';
}

/** NULL looks unlike any text, the text `NULL` included. */
export function CellValue({ cell, column }: { cell: Cell; column?: Column | undefined }): VNode {
  return cell === null ? <span class="null">NULL</span> : <>{cellLine(cell, column)}</>;
}
