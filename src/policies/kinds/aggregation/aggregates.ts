/** Which aggregates a threshold releases, and which rows contribute to each. */
import { Refusal } from '../../../common/refusal.js';
import { disclosureOf } from '../../../sql/functions/aggregates.js';
import { apply, cast, integer, type Expr } from '../../../sql/plan/expr.js';
import type { AggregateCall } from '../../../sql/plan/plan.js';
import { isInstant, isNumeric, NULL_TYPE } from '../../../sql/types/conversion.js';
import type { Types } from '../../../sql/types/types.js';
import { keyNames, policyOf, type Reference } from '../../entities/reference.js';
import type { ReleaseTools } from '../../entities/release.js';
import type { AggregationRule } from './kind.js';

/** Something that a row must meet, under a name that tells equal conditions apart. */
export type Condition = readonly [name: string, test: Expr];

function allowedUnder({ strict, orderStatistics }: AggregationRule): string {
  const more = (strict ? '' : 'CORR, ') + (orderStatistics ? 'MIN, MAX, MEDIAN, ' : '');
  return `COUNT, COUNT_IF, SUM, AVG, HLL, ${more}STDDEV or VARIANCE`;
}

function notAllowed(
  what: string,
  reference: Reference<AggregationRule>,
  lift: string,
  at: number | undefined,
): Refusal {
  const keys = reference.use.allowsPerEntitySteps ? keyNames(reference).join(', ') : '';
  const inner =
    keys && `Any aggregate may stand in a subquery that groups by ${keys}, if the next block aggregates again.`;
  return new Refusal(
    'AGGREGATE_NOT_ALLOWED',
    `${what} is not among the aggregates that ${policyOf(reference)} allows, since it can show a single row’s value.`,
    [`Use ${allowedUnder(reference.use.rule)}.`, inner, lift].filter(Boolean).join(' '),
    at,
  );
}

export function checkCall({ name, order, at }: AggregateCall, reference: Reference<AggregationRule>): void {
  const { strict, orderStatistics } = reference.use.rule;
  const discloses = disclosureOf(name);
  const isAllowed = { count: true, blend: true, product: !strict, order: orderStatistics, rank: false, value: false };
  if (order.length > 0) throw notAllowed(`${name.toUpperCase()} with ORDER BY`, reference, '', at);
  if (isAllowed[discloses]) return;
  const lift = discloses === 'order' && !strict ? 'Its provider can allow it with order_statistics: true.' : '';
  throw notAllowed(name.toUpperCase(), reference, lift, at);
}

/** An order statistic is of numbers, dates or times, and is one value. */
export function checkStatistic(call: AggregateCall, reference: Reference<AggregationRule>, types: Types): void {
  const isOrdered = (type: string): boolean => isNumeric(type) || isInstant(type) || [NULL_TYPE, 'TIME'].includes(type);
  const odd = [...call.values.map((value) => types.of(value)), types.of(call.id)].find((type) => !isOrdered(type));
  if (odd === undefined) return;
  const lift = 'order_statistics covers single numbers, dates and times.';
  throw notAllowed(`${call.name.toUpperCase()} of ${odd}`, reference, lift, call.at);
}

export function filterOf({ filter }: AggregateCall): Condition[] {
  return filter ? [[`filter ${filter.id}`, filter]] : [];
}

/** What a row must meet to contribute to a count, a blend or a product. */
export function contribution(call: AggregateCall, { lineage, types }: ReleaseTools): Condition[] {
  const conditions = call.values.map((value): Condition => {
    const type = lineage.formOf(value.id) === 'computed' ? types.of(value) : undefined;
    const isCounted = type !== undefined && isNumeric(type) ? apply('<>', value, integer(0)) : undefined;
    return [`value ${value.id}`, type === 'BOOLEAN' ? value : (isCounted ?? apply('is_not_null', value))];
  });
  if (disclosureOf(call.name) === 'product') {
    const product = apply('*', ...call.values.map((value) => cast(value, 'DOUBLE', true)));
    conditions.push(['product', apply('try', apply('<>', product, integer(0)))]);
  }
  return [...filterOf(call), ...conditions];
}
