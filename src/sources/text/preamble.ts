import { extentOf, isBlank, looksLikeValue, usualWidth } from './cells.js';
import type { TextRow } from './row-splitter.js';

/** More lines than this above a table are more likely a table of their own. */
const MAX_DETAIL_LINES = 50;

const hasValue = ({ cells }: TextRow): boolean => cells.some(looksLikeValue);
const isComment = ({ cells }: TextRow): boolean => /^\s*(#|\/\/)/.test(cells[0] ?? '');

/** Whether the first row holds only names, and the next few hold values. */
function headsValues([first, ...below]: readonly TextRow[]): boolean {
  return first !== undefined && !hasValue(first) && below.length > 0 && below.slice(0, 3).every(hasValue);
}

/** Without the leading comments. A header may itself start with `#`, and is then as wide as the row right under it. */
function afterComments(rows: readonly TextRow[]): readonly TextRow[] {
  let start = rows.findIndex((row) => !isComment(row));
  const first = rows[start];
  if (first === undefined) return rows;
  if (headsValues(rows.slice(start))) return rows.slice(start);
  const mayBeOfTable = (row: TextRow | undefined, next: TextRow | undefined): boolean =>
    row?.cells.length === first.cells.length &&
    (row.line + 1 === next?.line || hasValue(first)) &&
    (extentOf(row) > 1 || (row.cells.length === 1 && /^#\w/.test(row.cells[0] ?? '')));
  while (mayBeOfTable(rows[start - 1], rows[start])) start--;
  return rows.slice(start);
}

/** Whether these are a report's details, such as `Account,5150`, and no small table. */
function areDetails(rows: readonly TextRow[]): boolean {
  const pairs = rows.filter((row) => extentOf(row) > 1);
  const isTable =
    pairs.length > 2 && headsValues(pairs) && pairs.slice(1).every(({ cells }) => /^[\d.,-]+$/.test(cells[1] ?? ''));
  return !isTable && !pairs.some(({ cells }) => looksLikeValue(cells[0] ?? ''));
}

/** Whether a table starts at this row, under details that are narrower than it or that no table could start with. */
function startsTable(rows: readonly TextRow[], at: number): boolean {
  const [above, table] = [rows.slice(0, at), rows.slice(at)];
  const [[header, next], last] = [table, above.at(-1)];
  if (!header || !next || !last || hasValue(header)) return false;
  const width = extentOf(header);
  if (next.cells.length !== header.cells.length || usualWidth(table) !== header.cells.length) return false;
  const widest = Math.max(...above.map(extentOf));
  const isApart = last.line + 1 < header.line || (extentOf(last) === 1 && widest > 1);
  if (width < 2 || widest > width || !areDetails(above)) return false;
  if (widest === width) {
    const [first, second] = above.filter((row) => extentOf(row) > 1);
    if (width > 2 || !isApart || !headsValues(table) || first === undefined) return false;
    // Rows of a table would have had values where those below have.
    return (
      hasValue(first) || (first.line + 1 === second?.line && header.line + 1 === next.line && !above.some(hasValue))
    );
  }
  // A header may leave its last columns unnamed, so narrower rows that fill as many cells prove nothing by themselves.
  const isPadded = last.cells.length === header.cells.length;
  if (headsValues(table)) return isApart || widest <= 2;
  return isApart && width > 2 && (!isPadded || above.length > 1);
}

/** The rows from the table's start on, without comments and a report's details. No row is blank. */
export function afterPreamble(sample: readonly TextRow[]): readonly TextRow[] {
  const rows = afterComments(sample.filter((row) => !isBlank(row)));
  const start = rows.slice(0, MAX_DETAIL_LINES + 1).findIndex((_, at) => startsTable(rows, at));
  return start < 0 ? rows : rows.slice(start);
}
