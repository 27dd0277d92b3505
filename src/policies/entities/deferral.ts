import { conjuncts } from '../../sql/plan/expr.js';
import { copiedColumns, type Field, type Lineage } from '../../sql/plan/lineage.js';
import type { Aggregate, Plan } from '../../sql/plan/plan.js';
import { inputsOf } from '../../sql/plan/walk.js';
import type { Reference } from './reference.js';

/** The sets of fields that inner joins make equal on every row of a plan. */
function equalFields(step: Plan, lineage: Lineage): Field[][] {
  if (step.kind === 'aggregate' || step.kind === 'set') return [];
  const terms =
    step.kind === 'filter' || (step.kind === 'join' && step.type === 'inner') ? conjuncts(step.condition) : [];
  const own = terms.flatMap((term) =>
    term.kind === 'apply' && term.name === '='
      ? [term.args.flatMap(copiedColumns).flatMap((id) => lineage.copyOf(id))]
      : [],
  );
  return [...inputsOf(step).flatMap((input) => equalFields(input, lineage)), ...own];
}

/**
 * Whether a block groups by the whole entity key of every reference under it, and so leaves its rows raw. Where two
 * protected datasets are joined on their keys, grouping by either one's is grouping by both.
 */
export function defers(step: Aggregate, references: readonly Reference[], lineage: Lineage): boolean {
  if (step.outermost || references.some(({ use }) => !use.allowsPerEntitySteps)) return false;
  const isKey = ({ scan, index }: Field): boolean =>
    references.some((reference) => reference.scan === scan && reference.use.keyFields.includes(index));
  const equalities = equalFields(step.input, lineage).map((fields) => fields.filter(isKey));
  const grouped = new Set(step.keys.flatMap((id) => lineage.copyOf(id)));
  for (const field of grouped) {
    for (const equal of equalities.filter((fields) => fields.includes(field)).flat()) grouped.add(equal);
  }
  return references.every(({ scan, use }) =>
    use.keyFields.every((index) => [...grouped].some((field) => field.scan === scan && field.index === index)),
  );
}
