/** The threshold, as a release of the entities that `entities/` tracks. */
import { listed } from '../../../common/names.js';
import { Refusal } from '../../../common/refusal.js';
import type { Enforcer } from '../../enforcer.js';
import { keyNames, policyOf, type Reference } from '../../entities/reference.js';
import type { Release } from '../../entities/release.js';
import { viewOf } from '../../governed-view.js';
import { Block, hasRemainder } from './block.js';
import type { AggregationRule } from './kind.js';
import { isStageable } from './staged/stageable.js';
import { StrictRules } from './strict.js';
import { thresholded } from './threshold.js';
import { checkCall } from './aggregates.js';
import { warningsOf } from './warnings.js';
import { disclosureOf } from '../../../sql/functions/aggregates.js';
import { stepsOf } from '../../../sql/plan/walk.js';

/** `5 distinct values of email`. A key that the runner cannot see is not named. */
function groupSize(reference: Reference<AggregationRule>): string {
  const { rule, perRow, keyIsVisible } = reference.use;
  if (perRow) return `${rule.minGroupSize} rows`;
  return `${rule.minGroupSize} ${keyIsVisible ? `distinct values of ${listed(keyNames(reference))}` : 'entities'}`;
}

function thresholdNotice(reference: Reference<AggregationRule>): string {
  const fate = reference.use.rule.strict
    ? 'Smaller groups are left out.'
    : 'Smaller groups are pooled into one row with NULL keys, which is left out if it is too small as well.';
  const needs = `Each group, and each value in it, needs at least ${groupSize(reference)}`;
  return `${viewOf(reference.scan).name}: ${needs}. ${fate} A value with too few is NULL.`;
}

const NULL_KEYS =
  'Over single rows, IN and NOT IN are read as EXISTS and NOT EXISTS, with NULL keys dropped from both sides.';
const STATISTICS =
  'A minimum, maximum or percentile is NULL unless enough entities have a value at or below it, and enough one at or above it. So an extreme shows only where that many share it: round inside the aggregate, as in MIN(CAST(moment AS DATE)).';

function liftedBy(need: 'unmatched' | 'ranks' | 'owned', { use }: Reference<AggregationRule>): string {
  if (need === 'ranks') return use.rule.strict ? '' : 'Its provider can allow ranks with order_statistics: true.';
  if (!use.allowsPerEntitySteps) return '';
  return need === 'unmatched'
    ? 'Its provider can allow it with count_unmatched: true.'
    : 'A column whose every value is one entity’s will do too, once its provider lists it in owned_keys.';
}

const release: Release<AggregationRule> = {
  refuseRaw(reference, where, at) {
    const { name, columns } = viewOf(reference.scan);
    const key = columns.find((column) => !keyNames(reference).includes(column.name))?.name;
    const example =
      key === undefined ? `SELECT COUNT(*) FROM ${name}` : `SELECT ${key}, COUNT(*) FROM ${name} GROUP BY ${key}`;
    const onKey = reference.use.allowsPerEntitySteps
      ? `A subquery may read them where it matches ${listed(keyNames(reference))} with = against a plain column, beside any other condition: add that match. Otherwise: `
      : '';
    return new Refusal(
      'AGGREGATION_REQUIRED',
      `Single rows would reach ${where}, but ${policyOf(reference)} allows only groups of at least ${groupSize(reference)}.`,
      where === 'the result'
        ? `Aggregate them, as in: ${example}`
        : `${onKey}Join ${name} with JOIN instead, and aggregate the joined rows.`,
      at,
    );
  },

  refuseUnmatched(reference, at) {
    const { name } = viewOf(reference.scan);
    return new Refusal(
      'AGGREGATION_REQUIRED',
      `A row that finds no match in ${name} counts as none of its entities, so under ${policyOf(reference)} IN and EXISTS cannot be negated or stand within an expression.`,
      `${liftedBy('unmatched', reference)} Until then, write IN or EXISTS as a whole AND-ed term of WHERE.`,
      at,
    );
  },

  liftedBy,

  checkStep(step, references, lineage) {
    const strict = references.filter(({ use }) => use.rule.strict);
    if (strict.length > 0) new StrictRules(strict, lineage).check(step);
  },

  checkBlock({ calls }, references) {
    for (const call of calls) for (const reference of references) checkCall(call, reference);
  },

  hasRemainder,

  release(step, entities, tools) {
    const block = new Block(step, entities, tools);
    if (isStageable(block, tools.types)) tools.stageable.push(block);
    return thresholded(block);
  },

  notices(references, tracking) {
    const takesStatistic = [...stepsOf(tracking.plan)].some(
      (step) =>
        step.kind === 'aggregate' &&
        tracking.released.has(step.id) &&
        step.calls.some(({ name }) => disclosureOf(name) === 'order'),
    );
    return [
      ...new Set(references.map(thresholdNotice)),
      ...(takesStatistic ? [STATISTICS] : []),
      ...(tracking.dropsNullKeys ? [NULL_KEYS] : []),
      ...warningsOf(tracking),
    ];
  },
};

export const enforcer: Enforcer<AggregationRule> = { release };
