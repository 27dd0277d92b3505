import { isConstant } from '../functions/lambdas.js';
import type { Expr } from '../plan/expr.js';
import { unsupported } from '../refusals.js';

/** A whole number that is written out or bound. Anything computed could fail only once a row arrives. */
export function wholeNumber(expr: Expr, what: string, at: number, least: number, most = 2 ** 31 - 1): number {
  const inner = expr.kind === 'cast' ? expr.args[0] : expr;
  const value = inner?.kind === 'literal' && inner.text.trim() !== '' ? Number(inner.text) : NaN;
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw unsupported(`This value for ${what}`, at, `Give a constant whole number from ${least} to ${most}.`);
}

export function constant(expr: Expr, what: string, at: number): Expr {
  if (isConstant(expr)) return expr;
  throw unsupported(`A column or subquery as ${what}`, at, 'Give a constant.');
}
