/** Gives a row that found no match the entity that it names. */
import { assertDefined } from '../../common/errors.js';
import { Refusal } from '../../common/refusal.js';
import { allOf, apply, cast, column, NULL, onlyIf, type ColumnId, type Expr } from '../../sql/plan/expr.js';
import { extend, type Definition } from '../../sql/plan/plan.js';
import { digitsOf } from '../../sql/types/conversion.js';
import type { Carried, Entity } from './entity.js';
import type { Adoption } from './matching.js';
import { isSameReference, keyNames, type Reference } from './reference.js';
import type { ReleaseTools } from './release.js';

function keyTypes({ scan, use }: Reference): string[] {
  return use.keyFields.map((field) => assertDefined(scan.view.columns[field], 'a key').type);
}

/** The named key as the view's hidden field would hold it, so that an entity counts once however it was met. */
function namedEntity({ reference, named }: Adoption): Expr {
  const types = keyTypes(reference);
  const parts = named.map((expr, part) => apply('try', cast(expr, assertDefined(types[part], 'a type'), true)));
  const [only] = parts;
  if (only && parts.length === 1) return only;
  return onlyIf(allOf(parts.map((part) => apply('is_not_null', part))), apply('struct', ...parts));
}

/** Through a cast, one entity's rows could decide whether the rows of many others find a match. */
function checkUncast({ reference, uncast }: Adoption, { types }: ReleaseTools): void {
  const own = keyTypes(reference);
  const isExact = (a: string, b = ''): boolean => a === b || (digitsOf(a) !== undefined && digitsOf(b) !== undefined);
  if (uncast.every((columns, part) => columns.every((id) => isExact(types.of(id), own[part])))) return;
  const message = `${keyNames(reference).join(', ')} changes its type on the way to a match with its own dataset.`;
  throw new Refusal(
    'INVALID_ARGUMENT',
    message,
    'CAST what it is joined or united with to the key’s own type.',
    reference.scan.at,
  );
}

export function adopt(
  rows: Carried,
  isUnmatched: ColumnId,
  adoptions: readonly Adoption[],
  tools: ReleaseTools,
): Carried {
  const definitions: Definition[] = [];
  const entities = rows.entities.map((entity): Entity => {
    const adoption = adoptions.find(({ reference }) => isSameReference(reference, entity));
    if (!adoption) return entity;
    const owners = rows.entities.filter((one) => adoption.owners.some((owner) => isSameReference(owner, one)));
    if (owners.length > 0) checkUncast(adoption, tools);
    const adopts = allOf([column(isUnmatched), ...adoption.named.map((part) => apply('is_not_null', part))]);
    const instead = (own: ColumnId, candidates: readonly Expr[]): ColumnId => {
      if (candidates.length === 0) return own;
      const expr = apply('case', adopts, apply('coalesce', ...candidates, NULL), column(own));
      const definition = { id: tools.ids.next(), expr };
      definitions.push(definition);
      return definition.id;
    };
    const { countsUnmatched } = entity.use;
    const found = instead(
      entity.found,
      owners.map((owner) => column(owner.found)),
    );
    const named = [...owners.map((owner) => column(owner.column)), namedEntity(adoption)];
    return { ...entity, column: countsUnmatched ? instead(entity.column, named) : found, found, keyColumns: [] };
  });
  return { plan: extend(rows.plan, definitions), entities };
}
