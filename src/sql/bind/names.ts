import { fold, sameName } from '../../common/names.js';
import { Refusal } from '../../common/refusal.js';
import { constantOf } from '../parameters.js';
import { apply, partsOf, text, type ColumnId, type Expr } from '../plan/expr.js';
import { tooDeep, unsupported } from '../refusals.js';
import type { Expression } from '../syntax.js';
import { splitQualifiedName } from '../text/qualified-name.js';
import type { SelectCalls } from './select-calls.js';
import type { Binding, BindOptions, Context } from './context.js';
import type { Scope } from './scope.js';

export interface LambdaParameter {
  readonly name: string;
  readonly expr: Expr;
  /** The columns that its list is made of. To name the parameter is to read them. */
  readonly columns: readonly ColumnId[];
}

/** The clause in which an expression stands. */
export interface Site {
  readonly context: Context;
  readonly scope: Scope;
  /** Absent where no aggregate or window function can stand. */
  readonly block?: SelectCalls | undefined;
  /** The select list's aliases. A column of the same name wins, unless `hides` says that it is out of reach. */
  readonly alias?: ((name: string) => Expr | undefined) | undefined;
  readonly hides?: ((column: Expr) => boolean) | undefined;
  /** The parameters of each lambda around the expression, outermost first. */
  readonly lambdas?: readonly (readonly LambdaParameter[])[] | undefined;
  /** In a PIVOT, the rows that this column's aggregates take. */
  readonly cell?: Expr | undefined;
}

const BARE_FUNCTIONS = new Map([
  ['current_date', 'today'],
  ['current_timestamp', 'now'],
]);

export function columnsIn(expr: Expr): ColumnId[] {
  return partsOf(expr).flatMap((part) =>
    part.kind === 'column' ? [part.id] : part.kind === 'subquery' ? part.columns : [],
  );
}

/** Records that the text at `at` reads `expr`, and returns it placed there. */
export function used(binding: Binding, expr: Expr, at: number, columns: readonly ColumnId[] = columnsIn(expr)): Expr {
  binding.budget.spend(columns.length / 10);
  binding.uses.push({ at, columns });
  return expr.kind === 'literal' ? expr : { ...expr, at };
}

function columnNamed(parts: readonly string[], at: number, site: Site): Expr | undefined {
  const { scope } = site;
  const bare = parts.length === 1 ? parts[0] : undefined;
  const alias = (): Expr | undefined => (bare === undefined ? undefined : site.alias?.(bare));
  const reachable = scope.candidates(parts).some(({ expr }) => !site.hides?.(expr));
  return (reachable ? undefined : alias()) ?? scope.find(parts, at)?.expr;
}

function withFields(value: Expr, fields: readonly string[], at: number): Expr {
  return fields.reduce((inner, field) => ({ ...apply('.', inner, text(field)), at }), value);
}

/** A name is a lambda's parameter or a column, and then any fields of that. */
export function bindName(parts: readonly string[], at: number, site: Site): Expr {
  const { scope, context } = site;
  if (parts.length > context.binding.limits.nesting) throw tooDeep(context.binding.limits.nesting, at);
  const parameter = site.lambdas?.flat().findLast(({ name }) => sameName(name, parts[0] ?? ''));
  if (parameter) return withFields(used(context.binding, parameter.expr, at, parameter.columns), parts.slice(1), at);
  for (let length = parts.length; length > 0; length--) {
    const expr = columnNamed(parts.slice(0, length), at, site);
    if (expr) return withFields(used(context.binding, expr, at), parts.slice(length), at);
    // After a table's name comes one of its columns, and a mistake there should be called that.
    if (length > 1 && scope.tablesNamed(parts.slice(0, length - 1)).some(({ value }) => !value)) {
      throw scope.notFound(parts.slice(0, length), at);
    }
  }
  const bareFunction = parts.length === 1 ? BARE_FUNCTIONS.get(fold(parts[0] ?? '')) : undefined;
  if (bareFunction === undefined) throw scope.notFound(parts, at);
  return { ...apply(bareFunction), at };
}

export function bindParameter(name: string, at: number, { parameters }: Pick<BindOptions, 'parameters'>): Expr {
  const value = parameters.get(name);
  if (value !== undefined) return constantOf(value, at);
  throw new Refusal(
    'INVALID_ARGUMENT',
    `$${name} has no value.`,
    'Bind a value to it, or SET it earlier in the script.',
    at,
  );
}

/** The name that the argument of `IDENTIFIER(…)` spells. */
export function identifierParts(argument: Expression, options: Pick<BindOptions, 'parameters'>): string[] {
  let value: Expression | Expr =
    argument.kind === 'parameter' ? bindParameter(argument.name, argument.at, options) : argument;
  if (value.kind === 'cast' && 'args' in value && value.type === 'VARCHAR') value = value.args[0] ?? value;
  const parts = value.kind === 'literal' && value.type === 'VARCHAR' ? splitQualifiedName(value.text) : undefined;
  if (parts) return parts;
  const hint = "Give it a name as a string or a variable, such as IDENTIFIER('customers').";
  throw unsupported('IDENTIFIER of anything but a name', argument.at, hint);
}

/** The name that an expression is, written bare or through IDENTIFIER, whose first of two arguments is a qualifier. */
export function nameOf(
  expression: Expression,
  options: Pick<BindOptions, 'parameters'>,
): { parts: readonly string[]; at: number } | undefined {
  if (expression.kind === 'name') return expression;
  if (expression.kind !== 'call' || expression.name !== 'identifier') return undefined;
  const { args, over, filter, distinct, order } = expression;
  const [first, second] = args;
  if (!first || args.length > 2 || over || filter || distinct || order.length > 0) return undefined;
  if (!second) return { parts: identifierParts(first, options), at: first.at };
  const qualifier = nameOf(first, options);
  return qualifier && { parts: [...qualifier.parts, ...identifierParts(second, options)], at: qualifier.at };
}
