/** The engine compiles a constant pattern, or looks up a time zone, outside of any TRY. A bad one becomes NULL here. */
import { isConstant } from '../../sql/functions/lambdas.js';
import { apply, cast, mapArgs, NULL, text, type Expr, type Ids } from '../../sql/plan/expr.js';
import type { Plan } from '../../sql/plan/plan.js';
import { mapChildren, mapExpressions, partsIn, stepsOf } from '../../sql/plan/walk.js';
import { evaluate, type Probe } from '../../sql/types/infer.js';

/** The constant that a call prepares ahead of its rows, and an expression that fails if that does. */
function preparedConstant(call: Expr): { constant: Expr; trial: Expr } | undefined {
  if (call.kind !== 'apply') return undefined;
  const takesPattern = call.name.startsWith('regexp_') || call.name === 'string_split_regex';
  const constant = call.name === 'timezone' ? call.args[0] : takesPattern ? call.args[1] : undefined;
  if (!constant || !isConstant(constant)) return undefined;
  const trial = takesPattern
    ? apply('regexp_matches', text(''), cast(constant, 'VARCHAR'))
    : apply('timezone', constant, cast(text('2000-01-01'), 'TIMESTAMP'));
  return { constant, trial };
}

export async function withoutBadConstants(plan: Plan, probe: Probe, ids: Ids): Promise<Plan> {
  const parts = partsIn(stepsOf(plan));
  const found = parts.flatMap((part) => preparedConstant(part) ?? []);
  const works = async (trials: readonly Expr[]): Promise<boolean> => (await evaluate(probe, ids, trials)) !== undefined;
  if (found.length === 0 || (await works(found.map(({ trial }) => trial)))) return plan;
  const bad = new Set<Expr>();
  for (const { constant, trial } of found) if (!(await works([trial]))) bad.add(constant);
  const inExpr = (expr: Expr): Expr => (bad.has(expr) ? cast(NULL, 'VARCHAR') : mapArgs(expr, inExpr));
  const inPlan = (step: Plan): Plan => mapChildren(mapExpressions(step, inExpr), inPlan);
  return inPlan(plan);
}
