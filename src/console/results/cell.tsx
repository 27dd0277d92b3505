import type { VNode } from 'preact';
import { cellText } from '../../common/format/cell.js';
import { printable } from '../../common/format/terminal.js';
import type { Cell } from '../../common/table.js';

const MAX_CHARACTERS = 200;

/** One line of a cell. */
export function cellLine(cell: Cell): string {
  return cell === null ? 'NULL' : printable(cellText(cell).slice(0, MAX_CHARACTERS));
}

/** NULL looks unlike any text, the text `NULL` included. */
export function CellValue({ cell }: { cell: Cell }): VNode {
  return cell === null ? <span class="null">NULL</span> : <>{cellLine(cell)}</>;
}
