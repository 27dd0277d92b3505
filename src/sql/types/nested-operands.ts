/**
 * Refuses a comparison of one value with a row or a list that is written out. The engine would read the value as text
 * that spells a row or a list, so over protected data, where a failed cast is NULL, it would match nothing in silence.
 *
 *     region IN (('north', 'east'))    is refused: the inner brackets make one row of the two values
 */
import { Refusal } from '../../common/refusal.js';
import type { Expr } from '../plan/expr.js';
import { NULL_TYPE } from './conversion.js';
import type { Types } from './types.js';

/** The operators whose operands may be rows. */
export const ROW_OPERATORS = new Set(['=', '<>', '<', '<=', '>', '>=', 'in', 'is_distinct', 'is_not_distinct']);

function isCallOf(name: string, expr: Expr): boolean {
  return expr.kind === 'apply' && expr.name === name;
}

/** The refusal that an expression calls for, if any. Its operands must have their types already. */
export function nestedOperandRefusal(expr: Expr, types: Types): Refusal | undefined {
  if (expr.kind !== 'apply' || !ROW_OPERATORS.has(expr.name)) return undefined;
  const { name, args, at } = expr;
  const isNested = (type: string): boolean => type.endsWith(']') || type.startsWith('STRUCT');
  const isSingle = (arg: Expr): boolean => types.of(arg) !== NULL_TYPE && !isNested(types.of(arg));
  const hasRow = args.some((arg) => isCallOf('row', arg));
  const hasList = args.some((arg) => isCallOf('list_value', arg));
  // A string constant may well spell a list, as in `[a, b] = '[1, 2]'`.
  const single = args.some((arg) => isSingle(arg) && (hasRow || arg.kind !== 'literal'));
  if (!single || !(hasRow || (hasList && name === 'in'))) return undefined;
  const message = `A single value is compared with a ${hasRow ? 'row' : 'list'} of several, which it cannot equal.`;
  const hint =
    'Write x IN (a, b), with one pair of brackets. In a template, write x IN {{ values | inclause }} and drop the brackets around it, since inclause adds its own.';
  return new Refusal('INVALID_ARGUMENT', message, hint, at);
}
