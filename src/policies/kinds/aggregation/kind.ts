import { sameJson } from '../../../common/collections.js';
import { closed, columnName, flag, listOf, optional, wholeNumber, type ValueOf } from '../../../common/fields.js';
import { fold, listed } from '../../../common/names.js';
import { definePolicy, type AccessChange } from '../../kind.js';
import { policyName } from '../common.js';

const groupSize = wholeNumber('The fewest entities in a group.', 1, 2 ** 31 - 1);

const rule = closed('A threshold.', {
  minGroupSize: groupSize,
  strict: flag('Only plain aggregates are allowed.'),
  entityKeys: listOf('One composite key. With none, it counts rows.', columnName),
});

export type AggregationRule = ValueOf<typeof rule>;

function changes(was: AggregationRule, is: AggregationRule, where: string): AccessChange[] {
  const found: AccessChange[] = [];
  const size = `groups of ${is.minGroupSize} in ${where} (was ${was.minGroupSize})`;
  if (is.minGroupSize < was.minGroupSize) found.push(['widens', `can now see ${size}`]);
  if (is.minGroupSize > was.minGroupSize) found.push(['narrows', `now needs ${size}`]);
  if (was.strict && !is.strict) found.push(['widens', `is no longer held to strict aggregation in ${where}`]);
  if (is.strict && !was.strict) found.push(['narrows', `is now held to strict aggregation in ${where}`]);
  // Even a first key widens: it allows deferral.
  if (!sameJson(was.entityKeys.map(fold).sort(), is.entityKeys.map(fold).sort())) {
    const unit = ({ entityKeys }: AggregationRule): string => entityKeys.join(' and ') || 'row';
    found.push(['widens', `now has groups in ${where} counted by ${unit(is)} (was by ${unit(was)})`]);
  }
  return found;
}

export const aggregation = definePolicy({
  name: 'aggregation',
  order: 30,
  phase: 'release',
  spec: closed('Only groups of enough entities can be seen.', {
    min_group_size: groupSize,
    strict: optional(flag('Allows only plain aggregates, and gives no remainder row. Defaults to false.')),
  }),
  binding: {
    field: 'aggregation_policy',
    many: false,
    columnFields: ['entity_keys'],
    schema: closed('Lets only large enough groups be seen.', {
      name: policyName,
      entity_keys: optional(listOf('One composite key for an entity. Without it, an entity is a row.', columnName)),
    }),
  },
  rule,
  listing: {
    key: 'aggregation',
    fields: ['minGroupSize', 'strict', 'entityKeys'],
    columnsField: 'entity_keys',
    columns: ({ entityKeys }) => entityKeys,
  },
  example: { spec: { min_group_size: 2 }, binding: { entity_keys: ['id'] } },

  resolve: ({ min_group_size: minGroupSize, strict = false }, { entity_keys: entityKeys = [] }) => [
    { minGroupSize, strict, entityKeys },
  ],
  columns: ({ entityKeys }) => entityKeys,
  entityOf: ({ entityKeys, strict }) => ({ keys: entityKeys, allowsPerEntitySteps: !strict }),
  describe({ minGroupSize, entityKeys, strict }) {
    const unit = entityKeys.length > 0 ? `distinct ${entityKeys.join(' and ')}` : 'rows';
    return `only groups of at least ${minGroupSize} ${unit}${strict ? ', with plain aggregates only' : ''}`;
  },
  explain({ minGroupSize, entityKeys, strict }, { deferrals }) {
    const entities = entityKeys.length > 0 ? `distinct values of ${listed(entityKeys)}` : 'rows';
    const fate = `Groups of fewer than ${minGroupSize} ${entities} are ${strict ? 'left out' : 'pooled into one row'}.`;
    return fate + (deferrals > 0 ? ' An inner block groups by entity, so this holds at the next one.' : '');
  },

  compare([was], [is], { where }) {
    if (!was) return is ? [['narrows', `can now see only groups of ${is.minGroupSize} or more in ${where}`]] : [];
    if (!is) return [['widens', `can now see single rows of ${where} (was groups of ${was.minGroupSize})`]];
    return changes(was, is, where);
  },

  enforcer: async () => (await import('./enforcer.js')).enforcer,
});
