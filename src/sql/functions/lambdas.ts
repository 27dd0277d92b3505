/**
 * A lambda in a plan. It is made of ordinary calls, so whatever walks an expression sees the columns that it captures.
 *
 *     list_transform(l, x -> x + n)    is    list_transform(l, LAMBDA(0, ITEM(0) + n))
 *
 * The number is how many lambdas stand around it. Two that differ only in their parameters' names are thus equal.
 */
import { argsOf, partsOf, type Expr } from '../plan/expr.js';

export const LAMBDA = 'lambda';
export const ITEM = 'lambda_item';
export const INDEX = 'lambda_index';

/**
 * The functions that take a list and a lambda, by each of their names. `list_reduce` is not among them: it feeds a
 * result back, so a short list could double a value until memory runs out.
 */
export const LAMBDA_FUNCTIONS: ReadonlyMap<string, string> = new Map([
  ...['list_transform', 'list_apply', 'array_transform', 'transform'].map((name) => [name, 'list_transform'] as const),
  ...['list_filter', 'array_filter', 'filter'].map((name) => [name, 'list_filter'] as const),
]);

export function isParameter(expr: Expr): boolean {
  return expr.kind === 'apply' && (expr.name === ITEM || expr.name === INDEX);
}

function levelOf(expr: Expr): string {
  const [level] = argsOf(expr);
  return level?.kind === 'literal' ? level.text : '';
}

/** The list that each parameter runs over. It is undefined where the parameter's lambda is outside the expressions. */
export function listsOfParameters(roots: readonly Expr[]): Map<Expr, Expr | undefined> {
  const found = new Map<Expr, Expr | undefined>();
  const visit = (expr: Expr, lists: ReadonlyMap<string, Expr | undefined>): void => {
    if (isParameter(expr)) found.set(expr, lists.get(levelOf(expr)));
    const args = argsOf(expr);
    for (const arg of args) {
      const isLambda = arg.kind === 'apply' && arg.name === LAMBDA;
      visit(arg, isLambda ? new Map(lists).set(levelOf(arg), args[0]) : lists);
    }
  };
  for (const root of roots) visit(root, new Map());
  return found;
}

/** Whether it reads a parameter of a lambda around it. */
export function readsParameter(expr: Expr): boolean {
  return [...listsOfParameters([expr]).values()].includes(undefined);
}

/** Whether it has one value for the whole query. */
export function isConstant(expr: Expr): boolean {
  return partsOf(expr).every(({ kind }) => kind !== 'column' && kind !== 'subquery') && !readsParameter(expr);
}
