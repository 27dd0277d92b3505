import { sameName } from '../common/names.js';
import type { Link } from '../catalog/access.js';
import type { AccessChange } from './effect.js';
import type { RunnerAccess } from './scopes.js';

const STAR = /(\bselect|\bdistinct|[,.])\s*\*/i;
/** `IDENTIFIER({{ … }}) t (a, b)`, and `#2`. */
const ON_A_VIEW = /\}\}\s*\)\s*(as\s+)?(?!(where|using|on|in)\b)\w+\s*\(|#\d/i;
/** What renames a star's columns in their order: a set operator, or a list of names after a CTE or a subquery. */
const OVER_A_STAR =
  /\b(union|intersect|except)\b|\)\s*as\s*\(|\)\s*(as\s+)?(?!(where|using|on|in|over|filter)\b)\w+\s*\(/i;

/** When columns are removed or reordered, a template that picks one by its position shows another. */
export function positionChanges(was: Link, is: Link, { templates }: RunnerAccess): AccessChange[] {
  const { alias, columns, provider } = is.dataset;
  const moved = columns.find(({ name }, i) => !sameName(name, was.dataset.columns[i]?.name ?? name));
  const picker = templates.find(
    ({ approvedBy, spec: { template } }) =>
      approvedBy.includes(provider) &&
      (ON_A_VIEW.test(template) || (STAR.test(template) && OVER_A_STAR.test(template))),
  );
  return moved && picker
    ? [
        [
          'widens',
          `finds ${moved.name} in a new position in ${alias}, and the template ${picker.id} may pick columns by position`,
        ],
      ]
    : [];
}
