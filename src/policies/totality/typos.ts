/** The guard makes `day = '2024-13-01'` NULL. That depends on the query's text alone, so the analyst can be told. */
import { apply, cast, type Expr, type Ids } from '../../sql/plan/expr.js';
import type { Plan } from '../../sql/plan/plan.js';
import { partsIn, stepsOf } from '../../sql/plan/walk.js';
import type { Literal } from '../../sql/syntax.js';
import { commonType } from '../../sql/types/conversion.js';
import { evaluate, type Probe } from '../../sql/types/infer.js';
import type { Types } from '../../sql/types/types.js';
import { COMPARISONS } from './expression.js';

const MAX = { checked: 500, notices: 3, characters: 40 };

/** The text constants that an expression converts to another type. */
function conversionsIn(expr: Expr, types: Types): { constant: Literal; type: string }[] {
  if (expr.kind !== 'cast' && expr.kind !== 'apply') return [];
  const constants = expr.args.filter((arg) => arg.kind === 'literal').filter(({ type }) => type === 'VARCHAR');
  if (constants.length === 0 || (expr.kind === 'cast' ? expr.lenient : !COMPARISONS.has(expr.name))) return [];
  const type = expr.kind === 'cast' ? expr.type : commonType(expr.args.map((arg) => types.of(arg)));
  return type === undefined || type === 'VARCHAR' ? [] : constants.map((constant) => ({ constant, type }));
}

export async function typoNotices(plan: Plan, types: Types, probe: Probe, ids: Ids): Promise<string[]> {
  const parts = partsIn(stepsOf(plan));
  const conversions = parts.flatMap((part) => conversionsIn(part, types)).slice(0, MAX.checked);
  if (conversions.length === 0) return [];
  const trials = conversions.map(({ constant, type }) => apply('is_null', apply('try', cast(constant, type, true))));
  const fails = (await evaluate(probe, ids, trials)) ?? [];
  const notices = conversions
    .filter((_, index) => fails[index] === true)
    .map(({ constant: { text }, type }) => {
      const shown = text.length > MAX.characters ? `${text.slice(0, MAX.characters)}…` : text;
      return `The text ${JSON.stringify(shown)} is not a valid ${type}, so it counts as NULL and matches nothing.`;
    });
  return [...new Set(notices)].slice(0, MAX.notices);
}
