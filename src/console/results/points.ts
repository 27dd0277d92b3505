import { counted, grouped } from '../../common/counts.js';
import { isNumeric } from '../../common/format/cell.js';
import type { Cell, Column, Table } from '../../common/table.js';
import { cellLine } from './cell.js';

export interface Point {
  readonly label: string;
  /** Its place along the axis, from 0 to 1. */
  readonly at: number;
  /** One for each series. Null draws nothing, and breaks a line. */
  readonly values: readonly (number | null)[];
  /** The same, exactly. */
  readonly texts: readonly string[];
}

const MAX_POINTS = { bar: 200, line: 5000 };

export type ChartKind = keyof typeof MAX_POINTS;

function numberIn(cell: Cell | undefined): number | null {
  const value = typeof cell === 'number' || typeof cell === 'string' ? Number(cell) : NaN;
  return Number.isFinite(value) ? value : null;
}

function momentIn(cell: Cell | undefined): number | null {
  const parts = typeof cell === 'string' && /^(\d{4}-\d\d-\d\d)(?: ([\d:.]+)([+-]\d\d)?(:\d\d)?)?$/.exec(cell);
  if (!parts) return null;
  const [, day, time = '00:00:00', hours = '+00', minutes = ':00'] = parts;
  return numberIn(Date.parse(`${day}T${time}${hours}${minutes}`));
}

/** How to place a value of this column on an axis, if its values have distances. */
function measureOf(column: Column | undefined): typeof numberIn | undefined {
  if (column && isNumeric(column)) return numberIn;
  return /^(DATE|TIMESTAMP[\w ]*)$/.test(column?.type ?? '') ? momentIn : undefined;
}

/**
 * What a chart draws of a table. Bars keep the rows' order. A line over numbers or times puts each row at its value.
 * `notes` says whatever is left out.
 */
export function pointsOf(
  table: Pick<Table, 'columns' | 'rows'>,
  kind: ChartKind,
  across: readonly number[],
  drawn: readonly number[],
): { points: Point[]; notes: string[] } {
  const rows = table.rows.slice(0, MAX_POINTS[kind]);
  const [axis = 0, ...more] = across;
  const measure = kind === 'line' && more.length === 0 ? measureOf(table.columns[axis]) : undefined;
  const placed = rows
    .flatMap((row, i) => {
      const place = measure ? measure(row[axis]) : i;
      return place === null ? [] : [{ row, place }];
    })
    .sort((a, b) => a.place - b.place);
  const [from = 0, to = 0] = [placed[0]?.place, placed.at(-1)?.place];
  const points = placed.map(({ row, place }) => ({
    label: across.map((i) => cellLine(row[i] ?? null)).join(' · '),
    at: to > from ? (place / 2 - from / 2) / (to / 2 - from / 2) : 0.5,
    values: drawn.map((i) => numberIn(row[i])),
    texts: drawn.map((i) => cellLine(row[i] ?? null)),
  }));
  const [unplaced, gaps] = [rows.length - placed.length, points.flatMap((p) => p.values).filter((v) => v === null)];
  const notes = [
    rows.length < table.rows.length &&
      `Only the first ${grouped(rows.length)} of ${grouped(table.rows.length)} rows are drawn.`,
    unplaced > 0 && `Left out, for a NULL or infinite place on the axis: ${counted(unplaced, 'row')}.`,
    gaps.length > 0 && `Not drawn, for being NULL or not finite: ${counted(gaps.length, 'value')}.`,
  ];
  return { points, notes: notes.filter((note) => note !== false) };
}
