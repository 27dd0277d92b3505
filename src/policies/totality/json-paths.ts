/** The engine checks a constant JSON path as it plans, but one from a row only in part, and TRY does not catch the rest. */
import { isConstant } from '../../sql/functions/lambdas.js';
import { SCALARS } from '../../sql/functions/scalars.js';
import { apply, onlyIf, text, type Apply, type Expr } from '../../sql/plan/expr.js';
import { unsupported } from '../../sql/refusals.js';
import { isNumeric, NULL_TYPE } from '../../sql/types/conversion.js';
import type { Types } from '../../sql/types/types.js';

/** Whether the call goes into JSON by a path or a key that comes from a row. */
export function takesPathFromRow({ name, args: [value, path], at }: Apply, types: Types): boolean {
  const isSubscript = (name === '[]' || name === '.') && value !== undefined && types.of(value) === 'JSON';
  if (!path || (!isSubscript && !SCALARS.get(name)?.takesPath)) return false;
  if (isNumeric(types.of(path)) || types.of(path) === NULL_TYPE) return false;
  if (!isConstant(path)) return true;
  // The engine pastes a subscript into a path between quotes, so one that holds a quote could search at every depth.
  if (!isSubscript || (path.kind === 'literal' && !path.text.includes('"'))) return false;
  throw unsupported('In a query on protected data, this subscript of JSON', at, "Write x -> 'key'.");
}

/** A key with a backslash can end the quotes that the engine puts around it, which is an internal error. */
export function withoutBackslash(path: Expr): Expr {
  return onlyIf(apply('not', apply('contains', path, text('\\'))), path);
}
