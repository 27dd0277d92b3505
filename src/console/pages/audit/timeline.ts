import { groupBy } from '../../../common/collections.js';
import { grouped } from '../../../common/counts.js';
import type { Table } from '../../../common/table.js';
import type { Period } from '../../../audit/reader.js';
import type { Series } from '../../results/chart.js';
import type { Point } from '../../results/points.js';
import type { Span } from './choice.js';

const LENGTHS: Record<Period, number> = { minute: 60_000, hour: 3_600_000, day: 86_400_000 };

/** Quiet periods past this many are not drawn. */
const MAX_QUIET = 1000;

export const OUTCOMES: readonly Series[] = [
  { name: 'Answered', colour: 'series-0' },
  { name: 'Refused', colour: 'series-refused' },
  { name: 'Cancelled', colour: 'series-cancelled' },
  { name: 'Unfinished', colour: 'series-unfinished' },
];

const SERIES: Partial<Record<string, number>> = { OK: 0, CANCELLED: 2, UNFINISHED: 3 };

export interface Timeline {
  readonly points: readonly Point[];
  /** For each of `OUTCOMES`. */
  readonly totals: readonly number[];
  readonly rows: number;
  readonly notices: readonly string[];
}

function startOf(moment: number, by: Period): number {
  return moment - (moment % LENGTHS[by]);
}

/** One point for every period of the span, the quiet ones too. The first and the last may be parts of one. */
export function timelineOf({ rows, notices }: Table, { by, from, to }: Span): Timeline {
  const counts = rows.map(([period, outcome, queries, returned]) => ({
    moment: Date.parse(period as string),
    series: SERIES[outcome as string] ?? 1,
    queries: Number(queries),
    returned: Number(returned),
  }));
  const tally = (some: typeof counts): number[] =>
    OUTCOMES.map((_, i) => some.reduce((sum, { series, queries }) => sum + (series === i ? queries : 0), 0));
  const byMoment = groupBy(counts, ({ moment }) => moment);
  const [earliest, latest] = [Math.min(...byMoment.keys()), Math.max(...byMoment.keys())];
  const isNear = (moment: number | undefined, other: number): moment is number =>
    moment !== undefined && Math.abs(moment - other) <= MAX_QUIET * LENGTHS[by];
  const first = isNear(from, earliest) ? Math.min(earliest, startOf(from, by)) : earliest;
  const last = isNear(to, latest) ? Math.max(latest, startOf(to, by)) : latest;
  const length = counts.length > 0 ? (last - first) / LENGTHS[by] + 1 : 0;
  const points = Array.from({ length }, (_, i): Point => {
    const moment = first + i * LENGTHS[by];
    const values = tally(byMoment.get(moment) ?? []);
    const written = new Date(moment).toISOString();
    const label = by === 'day' ? written.slice(0, 10) : written.slice(11, 16);
    return { label, at: length > 1 ? i / (length - 1) : 0.5, values, texts: values.map(grouped) };
  });
  return { points, totals: tally(counts), rows: counts.reduce((sum, { returned }) => sum + returned, 0), notices };
}
