import type { ViewPolicies } from '../../../catalog/listings/view-policies.js';
import { counted } from '../../../common/counts.js';
import { sameName } from '../../../common/names.js';

/** What the free-form policies mean for one column. */
export function columnRules(
  name: string,
  { aggregation, join, masks, projections, rowAccess }: ViewPolicies,
): string[] {
  const isIn = (names: readonly string[] = []): boolean => names.some((one) => sameName(one, name));
  const projection = projections.find(({ column, allow }) => !allow && sameName(column, name));
  const others = (aggregation?.entityKeys.length ?? 0) - 1;
  const rules = [
    masks.some(({ column }) => sameName(column, name)) && 'Masked',
    projection && (projection.enforcement === 'nullify' ? 'Shown only as NULL' : 'Usable, but never shown'),
    aggregation &&
      isIn(aggregation.entityKeys) &&
      `At least ${aggregation.minGroupSize} distinct in each group${others > 0 ? `, with ${counted(others, 'other key')}` : ''}`,
    isIn(aggregation?.ownedKeys) && 'Each value belongs to one entity',
    join?.required && isIn(join.columns) && 'Key of the required join',
    isIn(rowAccess?.columns) && 'Decides which rows are seen',
  ];
  return rules.filter((rule) => typeof rule === 'string');
}
