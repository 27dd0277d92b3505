import type { BodyPolicy } from '../catalog/dataset.js';
import { assertDefined } from '../common/errors.js';
import type { QueryLimits } from '../common/limits.js';
import { Refusal } from '../common/refusal.js';
import { bindScalar } from '../sql/bind/bind.js';
import { parse, type Grammar } from '../sql/parse.js';
import { cast, type ColumnId, type Expr, type Ids } from '../sql/plan/expr.js';
import { isInstant, isNumeric, NULL_TYPE } from '../sql/types/conversion.js';
import { evaluate, type Probe } from '../sql/types/infer.js';
import type { Types } from '../sql/types/types.js';

export interface BodyTools {
  readonly grammar: Grammar;
  readonly probe: Probe;
  readonly limits: QueryLimits;
  /** What `current_account()` gives. */
  readonly account: string;
}

/** A policy that cannot be applied to a dataset. It quotes the policy, so it is for the provider alone. */
export class PolicyError extends Error {
  override readonly name = 'PolicyFault';

  constructor(
    readonly policy: string,
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }
}

/** Binds a masking or row access body, with its arguments standing for these columns. */
export async function bindBody(
  { body, arguments: names }: Pick<BodyPolicy, 'body' | 'arguments'>,
  columns: readonly ColumnId[],
  tools: BodyTools,
): Promise<Expr> {
  if (names.length !== columns.length) {
    const message = `It has ${names.length} arguments, but is given ${columns.length} columns.`;
    throw new Refusal('INVALID_ARGUMENT', message, 'List one column for each argument.');
  }
  const inputs = names.map((name, index) => ({ name, id: assertDefined(columns[index], 'a column') }));
  return bindScalar(await parse(`SELECT ${body}`, tools.grammar, tools.limits), inputs, tools);
}

/** The expressions that a conditional may give as its result. */
function outcomes(expr: Expr): Expr[] {
  if (expr.kind !== 'apply' || (expr.name !== 'case' && expr.name !== 'coalesce')) return [expr];
  const isResult = (index: number): boolean =>
    expr.name === 'coalesce' || index % 2 === 1 || index === expr.args.length - 1;
  return expr.args.filter((_, index) => isResult(index)).flatMap(outcomes);
}

/** Refuses a mask that can give something that is no value of the column's type. */
export async function checkFit(mask: Expr, type: string, types: Types, probe: Probe, ids: Ids): Promise<void> {
  if (type === 'VARCHAR') return;
  for (const outcome of outcomes(mask)) {
    const given = types.of(outcome);
    const isAlike = given === type || (isNumeric(given) && isNumeric(type)) || (isInstant(given) && isInstant(type));
    const isConstant = outcome.kind === 'literal' && (isAlike || given === 'VARCHAR');
    if (given === NULL_TYPE || (isConstant ? await evaluate(probe, ids, [cast(outcome, type)]) : isAlike)) continue;
    const hint = `Make it give a value of the type ${type}, or NULL.`;
    throw new Refusal('INVALID_ARGUMENT', `It gives a ${given} that does not fit the column’s type, ${type}.`, hint);
  }
}
