import type { AuditFilter } from '../../../audit/filter.js';
import type { Period } from '../../../audit/reader.js';
import type { CollaborationName } from '../../../catalog/listings/overview.js';
import { parseDuration } from '../../../common/duration.js';
import { Refusal } from '../../../common/refusal.js';
import { keyOf } from '../../state/route.js';

/** By the age that the server is asked for, so its clock decides and not the browser's. */
export const RANGES: Record<string, { readonly words: string; readonly by: Period }> = {
  '1h': { words: 'Last hour', by: 'minute' },
  '24h': { words: 'Last 24 hours', by: 'hour' },
  '7d': { words: 'Last 7 days', by: 'day' },
  '30d': { words: 'Last 30 days', by: 'day' },
  '365d': { words: 'Last 365 days', by: 'day' },
  all: { words: 'All time', by: 'day' },
};
export const DATES = 'dates';
const USUAL_RANGE = '30d';
const DAY_MS = 86_400_000;

/** The filters as the address holds them. An empty one lets everything through. */
export type Choice = Readonly<Record<'since' | 'from' | 'to' | 'account' | 'where' | 'outcome', string>>;

/** The stretch of time that a chart covers, in milliseconds. An open end follows the entries. */
export interface Span {
  readonly by: Period;
  readonly from?: number | undefined;
  readonly to?: number | undefined;
}

export function choiceIn(query: URLSearchParams): Choice {
  const field = (name: keyof Choice): string => query.get(name) ?? '';
  const [range, from, to] = [field('since'), field('from'), field('to')];
  const since = from || to || range === DATES ? DATES : Object.hasOwn(RANGES, range) ? range : USUAL_RANGE;
  return { since, from, to, account: field('account'), where: field('where'), outcome: field('outcome') };
}

function startOfDay(day: string): number | undefined {
  if (day === '') return undefined;
  const moment = /^\d{4}-\d\d-\d\d$/.test(day) ? Date.parse(day) : NaN;
  if (!Number.isNaN(moment) && new Date(moment).toISOString().startsWith(day)) return moment;
  throw new Refusal('INVALID_ARGUMENT', `${day} is not a date.`, 'Choose one in the filters.');
}

export function spanOf({ since, from, to }: Choice, now: number): Span {
  const age = parseDuration(since);
  if (since !== DATES) return { by: RANGES[since]?.by ?? 'day', from: age && now - age, to: now };
  const [first, last] = [startOfDay(from), startOfDay(to)];
  if (first !== undefined && last !== undefined && first > last)
    throw new Refusal('INVALID_ARGUMENT', 'The first day is after the last.', 'Change one of them.');
  return { by: from && from === to ? 'hour' : 'day', from: first, to: last === undefined ? now : last + DAY_MS - 1 };
}

/** Both days count, whole. */
export function filterOf(choice: Choice, known: readonly CollaborationName[]): AuditFilter {
  const { since, from, to, account, where, outcome } = choice;
  const within = known.find((one) => keyOf(one) === where);
  if (where && !within)
    throw new Refusal('COLLABORATION_NOT_FOUND', `You have had no part in ${where}.`, 'Choose another under Where.');
  const last = to === '9999-12-31' ? undefined : startOfDay(to);
  return {
    since: parseDuration(since) === undefined ? from || undefined : since,
    until: last === undefined ? undefined : new Date(last + DAY_MS).toISOString(),
    account: account || undefined,
    outcome: outcome || undefined,
    collaboration: within?.localName,
    owner: within?.collaboration.owner,
  };
}
