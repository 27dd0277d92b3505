import type { TextRow } from './row-splitter.js';

const FILLED = /[^\s\x1a]/; // eslint-disable-line no-control-regex -- DOS ends a file with Ctrl-Z

/** A number that is not a year, a date or an e-mail address. */
const LOOKS_LIKE_DATA = /^(?!(19|20)\d\d$)(-?\d+([.,]\d+)*|\d+[-/]\d+[-/]\d+([ T][\d:.]+Z?)?|[^@\s]+@[^@\s]+\.\w+)$/;

export function isFilled(cell: string): boolean {
  return FILLED.test(cell);
}

export function looksLikeValue(cell: string): boolean {
  return LOOKS_LIKE_DATA.test(cell.trim());
}

export function isBlank({ cells }: TextRow): boolean {
  return !cells.some(isFilled);
}

/** The count of cells up to the last that is filled. */
export function extentOf({ cells }: TextRow): number {
  return cells.findLastIndex(isFilled) + 1;
}

/** The commonest count of cells. Of two that are as common, the greater. */
export function usualWidth(rows: readonly TextRow[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}
