/**
 * The projection policy. With `id` banned:
 *
 *     SELECT COUNT(id) FROM people WHERE id < 3    passes
 *     SELECT id + 0 FROM people                    PROJECTION_DENIED, or with `nullify` a column of NULLs
 */
import { Refusal } from '../../../common/refusal.js';
import type { BoundQuery } from '../../../sql/bind/bind.js';
import { column, FALSE, onlyIf, type Ids } from '../../../sql/plan/expr.js';
import type { Field, Lineage } from '../../../sql/plan/lineage.js';
import { extend, type Definition, type Relation } from '../../../sql/plan/plan.js';
import { viewOf } from '../../governed-view.js';
import type { Enforcer } from '../../enforcer.js';
import { projection, type ProjectionRule } from './kind.js';

/** Where the text first reads the field. */
function placeOfField({ scan, index }: Field, { uses }: BoundQuery): number {
  return uses.find(({ columns }) => columns.some((id) => id === scan.columns[index]))?.at ?? scan.at;
}

/** Returns the positions of the outputs that must be NULL. */
function checkProjections(query: BoundQuery, lineage: Lineage): Set<number> {
  const blanked = new Set<number>();
  for (const [position, id] of query.columns.entries()) {
    for (const field of lineage.derivedFrom(id)) {
      const view = viewOf(field.scan);
      for (const ban of view.usesOf(projection).filter(({ fields }) => fields.includes(field.index))) {
        blanked.add(position);
        if (ban.rule.enforcement === 'nullify') continue;
        const name = view.columnName(field.index);
        throw new Refusal(
          'PROJECTION_DENIED',
          `The output "${query.names[position]}" comes from ${name}, which ${view.describe(ban)} keeps out of results.`,
          `You may filter, join, group and sort by it, and select COUNT(${name}). With *, write * EXCLUDE (${name}).`,
          placeOfField(field, query),
        );
      }
    }
  }
  return blanked;
}

/** Replaces output columns by NULLs of their own types. */
function nullify({ plan, columns }: Relation, blanked: ReadonlySet<number>, ids: Ids): Relation {
  const definitions: Definition[] = [];
  const shown = columns.map((id, position) => {
    if (!blanked.has(position)) return id;
    const blank = { id: ids.next(), expr: onlyIf(FALSE, column(id)) };
    definitions.push(blank);
    return blank.id;
  });
  // The result's sort stays the last step, so that nothing is left to disturb its order.
  const blank = plan.kind === 'sort' ? { ...plan, input: extend(plan.input, definitions) } : extend(plan, definitions);
  return { plan: blank, columns: shown };
}

export const enforcer: Enforcer<ProjectionRule> = {
  output(query) {
    const blanked = checkProjections(query, query.lineage);
    const nullified = query.names.filter((_, position) => blanked.has(position));
    const notices = nullified.map(
      (name) => `The column "${name}" is NULL, because a projection policy keeps its values out of results.`,
    );
    return { nullified, notices, rewrite: (result) => nullify(result, blanked, query.ids) };
  },
};
