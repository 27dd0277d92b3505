import { agreementKey } from '../catalog/catalog.js';
import { memberStatusesOf } from '../catalog/listings/visible.js';
import type { State } from '../catalog/state.js';
import { parseDuration } from '../common/duration.js';
import { accountName } from '../common/names.js';
import { ERROR_CODES, Refusal } from '../common/refusal.js';
import { isAccountName } from '../origins/paths.js';
import { momentOf } from '../resources/credential.js';
import type { RecordFilter } from '../store/audit-records.js';

/** As a user writes it. */
export interface AuditFilter {
  /** A date, a time with its zone, or an age such as `24h`. */
  readonly since?: string | undefined;
  readonly until?: string | undefined;
  /** The runner. */
  readonly account?: string | undefined;
  readonly collaboration?: string | undefined;
  readonly owner?: string | undefined;
  readonly outcome?: string | undefined;
  readonly limit?: number | undefined;
  /** The `next` of the page before. */
  readonly before?: string | undefined;
}

export const PAGE = { usual: 100, most: 1000 };

const OUTCOMES = ['OK', 'REFUSED', 'CANCELLED', 'UNFINISHED', ...ERROR_CODES];

export function invalid(field: string, hint: string): Refusal {
  return new Refusal('INVALID_ARGUMENT', `The value of ${field} is not valid.`, hint);
}

export function moment(field: string, written: string | undefined): string | undefined {
  if (written === undefined) return undefined;
  const age = parseDuration(written);
  const time = age === undefined ? momentOf(written) : Math.max(0, Date.now() - age);
  if (time !== undefined) return new Date(time).toISOString();
  throw invalid(field, 'Write a date (2030-01-31), a time with its zone (2030-01-31T12:00:00Z) or an age (24h).');
}

export function pageSize({ limit = PAGE.usual }: AuditFilter): number {
  if (Number.isInteger(limit) && limit >= 1 && limit <= PAGE.most) return limit;
  throw invalid('limit', `Write a whole number from 1 to ${PAGE.most}, and page with before.`);
}

export function recordFilter(state: State, reader: string, filter: AuditFilter): RecordFilter {
  const { collaboration } = filter;
  const owner = filter.owner === undefined ? undefined : accountName(filter.owner);
  const outcome = filter.outcome?.toUpperCase();
  if (outcome !== undefined && !OUTCOMES.includes(outcome)) {
    throw invalid('outcome', 'Write OK, REFUSED, CANCELLED, UNFINISHED or an error code.');
  }
  const account = filter.account === undefined ? undefined : accountName(filter.account);
  if (account !== undefined && !isAccountName(account)) throw invalid('account', "Write an account's name.");
  const [memberStatus] =
    collaboration === undefined ? [] : memberStatusesOf(state, { account: reader, collaboration, owner }, true);
  return {
    reader,
    since: moment('since', filter.since),
    until: moment('until', filter.until),
    account,
    collaboration: memberStatus && agreementKey(memberStatus.collaboration),
    outcome,
  };
}
