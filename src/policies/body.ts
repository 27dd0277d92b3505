import { assertDefined } from '../common/errors.js';
import type { QueryLimits } from '../common/limits.js';
import { Refusal } from '../common/refusal.js';
import { bindScalar } from '../sql/bind/bind.js';
import { parse, type Grammar } from '../sql/parse.js';
import type { ColumnId, Expr } from '../sql/plan/expr.js';
import type { Probe } from '../sql/types/infer.js';
import type { Body } from './kind.js';

export interface BodyTools {
  readonly grammar: Grammar;
  readonly probe: Probe;
  readonly limits: QueryLimits;
  /** What `current_account()` gives. */
  readonly account: string;
}

/** Binds a policy's body, with its arguments standing for these columns. */
export async function bindBody(
  { body, arguments: names }: Body,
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
