/** The threshold, as a release of the entities that `entities/` tracks. */
import { listed } from '../../../common/names.js';
import { Refusal } from '../../../common/refusal.js';
import { disclosureOf } from '../../../sql/functions/aggregates.js';
import type { Enforcer } from '../../enforcer.js';
import { keyNames, policyOf, type Reference } from '../../entities/reference.js';
import type { Release } from '../../entities/release.js';
import { viewOf } from '../../governed-view.js';
import { Block } from './block.js';
import type { AggregationRule } from './kind.js';
import { isStageable } from './staged/stageable.js';
import { StrictRules } from './strict.js';
import { thresholded } from './threshold.js';

/** `5 distinct values of email`. A key that the runner cannot see is not named. */
function groupSize(reference: Reference<AggregationRule>): string {
  const { rule, perRow, keyIsVisible } = reference.use;
  if (perRow) return `${rule.minGroupSize} rows`;
  return `${rule.minGroupSize} ${keyIsVisible ? `distinct values of ${listed(keyNames(reference))}` : 'entities'}`;
}

const release: Release<AggregationRule> = {
  refuseRaw(reference, where, at) {
    const { name, columns } = viewOf(reference.scan);
    const key = columns.find((column) => !keyNames(reference).includes(column.name))?.name;
    const example =
      key === undefined ? `SELECT COUNT(*) FROM ${name}` : `SELECT ${key}, COUNT(*) FROM ${name} GROUP BY ${key}`;
    return new Refusal(
      'AGGREGATION_REQUIRED',
      `Single rows would reach ${where}, but ${policyOf(reference)} allows only groups of at least ${groupSize(reference)}.`,
      where === 'the result'
        ? `Aggregate them, as in: ${example}`
        : `Join ${name} with JOIN instead, and aggregate the joined rows.`,
      at,
    );
  },

  checkStep(step, references, lineage) {
    const strict = references.filter(({ use }) => use.rule.strict);
    if (strict.length > 0) new StrictRules(strict, lineage).check(step);
  },

  checkBlock({ calls }, [reference]) {
    const call = calls.find(
      ({ name, order }) =>
        !['count', 'blend'].includes(disclosureOf(name)) ||
        name === 'grouping' ||
        name === 'remainder' ||
        order.length > 0,
    );
    if (!call || !reference) return;
    const keys = reference.use.allowsPerEntitySteps ? keyNames(reference).join(', ') : '';
    const inner =
      keys && ` Any aggregate may stand in a subquery that groups by ${keys}, if the next block aggregates again.`;
    throw new Refusal(
      'AGGREGATE_NOT_ALLOWED',
      `${call.name.toUpperCase()}${call.order.length > 0 ? ' with ORDER BY' : ''} is not among the aggregates that ${policyOf(reference)} allows, since it can show a single row’s value.`,
      `Use COUNT, COUNT_IF, SUM, AVG, HLL, STDDEV or VARIANCE.${inner}`,
      call.at,
    );
  },

  release(step, entities, tools) {
    const block = new Block(step, entities, tools);
    if (isStageable(block, tools.types)) tools.stageable.push(block);
    return thresholded(block);
  },

  notice(reference) {
    const fate = reference.use.rule.strict
      ? 'Smaller groups are left out.'
      : 'Smaller groups are pooled into one row with NULL keys, which is left out if it is too small as well.';
    const needs = `Each group, and each value in it, needs at least ${groupSize(reference)}`;
    return `${viewOf(reference.scan).name}: ${needs}. ${fate} A value with too few is NULL.`;
  },
};

export const enforcer: Enforcer<AggregationRule> = { release };
