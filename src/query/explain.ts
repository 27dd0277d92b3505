import { listed } from '../common/names.js';
import type { Table } from '../common/table.js';
import { viewNameOf } from '../compiler/namespace.js';
import type { Planned } from './planner.js';
import type { OpenView } from './view-layer.js';

type Effect = readonly [policy: string | null, type: string | null, effect: string];

/** The offering's policies alone: a DataSource's are private, and so is the body of a mask or a row filter. */
function effectsOn({ target }: OpenView, { nullified, deferrals }: Planned): Effect[] {
  const { rowAccess, masks, join, aggregation, projections } = target.link.dataset.freeformPolicies;
  const effects: Effect[] = [];
  if (rowAccess)
    effects.push([rowAccess.policy, 'row access', 'The query sees only the rows that the provider allows you.']);
  for (const { policy, column } of masks) {
    effects.push([policy, 'masking', `The query sees ${column} masked, also in filters, joins and groups.`]);
  }
  if (join) {
    const on = join.columns.length > 0 ? ` on ${listed(join.columns)}` : '';
    effects.push([
      join.policy,
      'join',
      join.required ? `A join${on} is required, and the query has one.` : 'No join is required.',
    ]);
  }
  if (aggregation) {
    const { policy, minGroupSize, entityKeys, strict } = aggregation;
    const entities = entityKeys.length > 0 ? `distinct values of ${listed(entityKeys)}` : 'rows';
    const fate = `Groups of fewer than ${minGroupSize} ${entities} are ${strict ? 'left out' : 'pooled into one row'}.`;
    const deferral = deferrals > 0 ? ' An inner block groups by entity, so this holds at the next one.' : '';
    effects.push([policy, 'aggregation', fate + deferral]);
  }
  for (const { policy, column, allow, enforcement } of projections) {
    const blanks = enforcement === 'nullify' && nullified.length > 0;
    const outcome = blanks ? `Outputs that come from it are NULL.` : 'No output shows it.';
    effects.push([policy, 'projection', allow ? `${column} may be shown.` : `${column} may not be shown. ${outcome}`]);
  }
  return effects.length > 0
    ? effects
    : [[null, null, target.link.local ? 'Your own data, under no policy.' : 'The offering sets no policy.']];
}

export function explanation(planned: Planned, revision: string): Table {
  const columns = ['dataset', 'policy', 'type', 'effect'].map((name) => ({ name, type: 'VARCHAR' }));
  const nameOf = (view: OpenView): string =>
    planned.views.some((other) => other !== view && other.view.name === view.view.name)
      ? viewNameOf(view.target)
      : view.view.name;
  const rows = planned.views.flatMap((view) => effectsOn(view, planned).map((effect) => [nameOf(view), ...effect]));
  return { columns, rows, notices: planned.notices, revision };
}
