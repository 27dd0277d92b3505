import { Refusal } from '../../../common/refusal.js';
import { cast, type Expr, type Ids } from '../../../sql/plan/expr.js';
import { isAlike, NULL_TYPE } from '../../../sql/types/conversion.js';
import { evaluate, type Probe } from '../../../sql/types/infer.js';
import type { Types } from '../../../sql/types/types.js';
import type { Enforcer } from '../../enforcer.js';
import type { MaskRule } from './kind.js';

/** The expressions that a conditional may give as its result. */
function outcomes(expr: Expr): Expr[] {
  if (expr.kind !== 'apply' || (expr.name !== 'case' && expr.name !== 'coalesce')) return [expr];
  const isResult = (index: number): boolean =>
    expr.name === 'coalesce' || index % 2 === 1 || index === expr.args.length - 1;
  return expr.args.filter((_, index) => isResult(index)).flatMap(outcomes);
}

/** Refuses a mask that can give something that is no value of the column's type. */
async function checkFit(mask: Expr, type: string, types: Types, probe: Probe, ids: Ids): Promise<void> {
  if (type === 'VARCHAR') return;
  for (const outcome of outcomes(mask)) {
    const given = types.of(outcome);
    const fits = isAlike(given, type);
    const isConstant = outcome.kind === 'literal' && (fits || given === 'VARCHAR');
    if (given === NULL_TYPE || (isConstant ? await evaluate(probe, ids, [cast(outcome, type)]) : fits)) continue;
    const hint = `Make it give a value of the type ${type}, or NULL.`;
    throw new Refusal('INVALID_ARGUMENT', `It gives a ${given} that does not fit the column’s type, ${type}.`, hint);
  }
}

export const enforcer: Enforcer<MaskRule> = {
  async view(builder, rule) {
    const { id, type } = builder.current(rule.column);
    const inputs = [id, ...rule.using.map((name) => builder.input(name))];
    const masked = await builder.compute(rule, inputs, type, (body, types) =>
      checkFit(body, type, types, builder.tools.probe, builder.ids),
    );
    builder.replace(rule.column, masked);
  },
};
