import { comparable } from '../../support/workbench.js';

/**
 * Rows in a fixed order, with five decimals, since a sum of products may miss zero by a rounding error. The cut is off
 * centre so that no simple fraction lies on it. A regression over one value, which DuckDB gives as NaN, is NULL.
 */
export function rounded(rows) {
  const round = (cell) => (typeof cell === 'number' ? Math.round(cell * 1e5 + 0.123) / 1e5 : cell);
  return comparable(rows.map((row) => row.map((cell) => (cell === 'NaN' ? null : round(cell)))));
}
