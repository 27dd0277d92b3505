import { partsOf } from './expr.js';
import type { Plan } from './plan.js';
import { expressionsOf, inputsOf, subqueriesOf } from './walk.js';

const known = new WeakMap<Plan, number>();

/** How many steps and expressions a plan has, once all that it reuses is written out, and each grouping set too. */
export function sizeOf(step: Plan): number {
  let size = known.get(step);
  if (size === undefined) {
    const children = [...inputsOf(step), ...subqueriesOf(step).map(({ plan }) => plan)];
    const own = 1 + expressionsOf(step).flatMap((expr) => partsOf(expr)).length;
    const copies = step.kind === 'aggregate' ? (step.sets?.length ?? 1) : 1;
    size = copies * children.reduce((total, child) => total + sizeOf(child), own);
    known.set(step, size);
  }
  return size;
}
