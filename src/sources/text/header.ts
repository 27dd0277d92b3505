import { SourceError } from '../source.js';
import { HALF_WRITTEN } from '../bytes.js';
import { shown } from '../shown.js';
import { extentOf, isBlank, isFilled, looksLikeValue, usualWidth } from './cells.js';
import { afterPreamble } from './preamble.js';
import type { TextRow } from './row-splitter.js';

/** The first row that is no title. A title, or a line such as `Exported:,2024-01-31`, leaves most columns empty. */
export function likelyHeader(sample: readonly TextRow[]): TextRow | undefined {
  const rows = afterPreamble(sample);
  const usual = usualWidth(rows);
  const width = Math.min(usual, Math.max(0, ...rows.map(extentOf)));
  const isTitle = (row: TextRow): boolean => {
    const filled = row.cells.filter(isFilled).length;
    if (row.cells.length !== usual && row.cells[0]?.startsWith('#')) return true;
    if (row.cells.length !== usual && sample.some((next) => next.line === row.line + 1 && isBlank(next))) {
      return filled !== usual && rows.length > 2;
    }
    return extentOf(row) < width && (filled <= width / 2 || row.cells[0]?.trim().endsWith(':') === true);
  };
  return rows.find((row) => !isTitle(row)) ?? rows[0];
}

/** With `header_row: 0` it is a row of empty names above the first line. */
export function findHeader(sample: readonly TextRow[], stated: number | undefined, file: string): TextRow {
  const rows = sample.filter((row) => !isBlank(row));
  if (rows.length === 0) throw new SourceError(`${shown(file)} is empty.`, HALF_WRITTEN);
  if (stated === 0) return { line: 0, cells: Array<string>(usualWidth(rows)).fill('') };
  const header = stated === undefined ? likelyHeader(sample) : rows.find(({ line }) => line === stated);
  if (header === undefined) {
    throw new SourceError(`${shown(file)} has no header on line ${stated}.`, 'Correct `header_row`, or remove it.');
  }
  const value = header.cells.find(looksLikeValue);
  if (stated === undefined && value !== undefined) {
    throw new SourceError(
      `Line ${header.line} of ${shown(file)} should be the header, but ${shown(value)} looks like a value.`,
      "State `header_row`: the header's line, or 0 if there is none. If the columns are split wrongly, state `separator`.",
    );
  }
  return header;
}
