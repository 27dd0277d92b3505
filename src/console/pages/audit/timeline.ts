import { groupBy } from '../../../common/collections.js';
import { grouped } from '../../../common/counts.js';
import type { Table } from '../../../common/table.js';
import type { Period } from '../../../audit/reader.js';
import type { Series } from '../../results/chart.js';
import type { Point } from '../../results/points.js';

const LENGTHS: Record<Period, number> = { minute: 60_000, hour: 3_600_000, day: 86_400_000 };

export const RANGES = {
  hour: { words: 'Last hour', by: 'minute', periods: 60 },
  day: { words: 'Last 24 hours', by: 'hour', periods: 24 },
  week: { words: 'Last 7 days', by: 'day', periods: 7 },
  month: { words: 'Last 30 days', by: 'day', periods: 30 },
  year: { words: 'Last 365 days', by: 'day', periods: 365 },
  all: { words: 'All time', by: 'day', periods: undefined },
} as const;
export type Range = keyof typeof RANGES;

export const OUTCOMES: readonly Series[] = [
  { name: 'Answered', colour: 'series-0' },
  { name: 'Refused', colour: 'series-refused' },
  { name: 'Unfinished', colour: 'series-unfinished' },
];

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

/** The range starts with a whole period, so that its first bar is not cut short. */
export function sinceOf(range: Range, now: number): string | undefined {
  const { by, periods } = RANGES[range];
  return periods && new Date(startOf(now, by) - (periods - 1) * LENGTHS[by]).toISOString();
}

/** One point for every period of the range, the quiet ones too. */
export function timelineOf({ rows, notices }: Table, range: Range, now: number): Timeline {
  const { by } = RANGES[range];
  const counts = rows.map(([period, outcome, queries, returned]) => ({
    moment: Date.parse(period as string),
    series: outcome === 'OK' ? 0 : outcome === 'UNFINISHED' ? 2 : 1,
    queries: Number(queries),
    returned: Number(returned),
  }));
  const tally = (some: typeof counts): number[] =>
    OUTCOMES.map((_, i) => some.reduce((sum, { series, queries }) => sum + (series === i ? queries : 0), 0));
  const byMoment = groupBy(counts, ({ moment }) => moment);
  const since = sinceOf(range, now);
  const last = Math.max(startOf(now, by), ...byMoment.keys());
  const first = Math.min(since ? Date.parse(since) : last, ...byMoment.keys());
  const length = (last - first) / LENGTHS[by] + 1;
  const points = Array.from({ length }, (_, i): Point => {
    const moment = first + i * LENGTHS[by];
    const values = tally(byMoment.get(moment) ?? []);
    const written = new Date(moment).toISOString();
    const label = by === 'day' ? written.slice(0, 10) : written.slice(11, 16);
    return { label, at: length > 1 ? i / (length - 1) : 0.5, values, texts: values.map(grouped) };
  });
  return { points, totals: tally(counts), rows: counts.reduce((sum, { returned }) => sum + returned, 0), notices };
}
