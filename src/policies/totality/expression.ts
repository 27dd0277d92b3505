/**
 * Makes an expression total: where it would fail, it gives NULL.
 *
 *     COALESCE(CAST(city AS INT), 0) + 1    becomes    TRY(COALESCE(TRY_CAST(city AS INT), 0) + 1)
 *
 * Only what can fail is wrapped, so comparisons still drive hash joins and skip row groups.
 */
import { assertDefined } from '../../common/errors.js';
import { Refusal } from '../../common/refusal.js';
import { hasPart } from '../../sql/functions/date-parts.js';
import { INDEX, ITEM, LAMBDA, LAMBDA_FUNCTIONS } from '../../sql/functions/lambdas.js';
import { SCALARS } from '../../sql/functions/scalars.js';
import { apply, argsOf, cast, column, NULL, type Apply, type Expr, type SubqueryExpr } from '../../sql/plan/expr.js';
import { MERGES } from '../../sql/plan/lineage.js';
import { mapSubqueries } from '../../sql/plan/walk.js';
import { alwaysFits, commonType } from '../../sql/types/conversion.js';
import { TIMESTAMP_TZ } from '../../sql/types/type-names.js';
import type { Types } from '../../sql/types/types.js';
import { takesPathFromRow, withoutBackslash } from './json-paths.js';

export const COMPARISONS = new Set([
  '=',
  '<>',
  '<',
  '<=',
  '>',
  '>=',
  'is_distinct',
  'is_not_distinct',
  'in',
  'between',
]);
/** What the grammar and the binder build that cannot fail. A function's own record says whether it can. */
const NEVER_FAIL = new Set(['is_null', 'is_not_null', 'struct', 'struct_pack', ITEM, INDEX, ...Object.values(MERGES)]);

/** A TRY that fails runs its rows again one by one, so each further level can double the time. */
const MAX_NESTED_TRIES = 8;

export interface Guarding {
  readonly types: Types;
  /** Guards a subquery's plan, casting its columns to `as` where that is given. */
  subquery(subquery: SubqueryExpr, as: readonly string[] | undefined): SubqueryExpr;
  /** Moves a subquery out into a column, since TRY takes none. */
  hoist(subquery: SubqueryExpr): Expr;
}

function isTry(expr: Expr): expr is Apply {
  return expr.kind === 'apply' && expr.name === 'try';
}

function tryDepth(expr: Expr): number {
  return (
    Math.max(
      0,
      ...argsOf(expr)
        .filter((arg) => arg.kind !== 'literal')
        .map(tryDepth),
    ) + (isTry(expr) ? 1 : 0)
  );
}

/** For an operand of something that is itself tried, and that is NULL whenever the operand is. */
function untried(expr: Expr): Expr {
  return isTry(expr) ? assertDefined(expr.args[0], 'an operand') : expr;
}

export class Guard {
  constructor(private readonly guarding: Guarding) {}

  /** The expression's value as a type. */
  as(type: string, expr: Expr): Expr {
    const guarded = this.value(expr);
    if (alwaysFits(this.guarding.types.of(expr), type)) return guarded;
    return this.attempt(cast(untried(guarded), type, true));
  }

  value(expr: Expr): Expr {
    switch (expr.kind) {
      case 'column':
      case 'literal':
        return expr;
      case 'cast': {
        const operand = assertDefined(expr.args[0], 'an operand');
        const guarded = this.as(expr.type, operand);
        return alwaysFits(this.guarding.types.of(operand), expr.type) ? { ...expr, args: [guarded] } : guarded;
      }
      case 'subquery':
        return this.subquery(expr);
      case 'apply':
        return this.apply(expr);
    }
  }

  private attempt(expr: Expr): Expr {
    const tried = apply(
      'try',
      mapSubqueries(expr, (subquery) => this.guarding.hoist(subquery)),
    );
    if (tryDepth(tried) <= MAX_NESTED_TRIES) return tried;
    const message = `Over protected data, the limit is ${MAX_NESTED_TRIES} levels of conditionals within calls that can fail.`;
    throw new Refusal('LIMIT_EXCEEDED', message, 'Compute the inner parts as columns of a subquery.');
  }

  private subquery(expr: SubqueryExpr): Expr {
    const { types } = this.guarding;
    if (expr.args.length === 0) return this.guarding.subquery(expr, undefined);
    const common = expr.args.map((arg, index) => {
      const pair = [types.of(arg), types.of(column(assertDefined(expr.columns[index], 'a column')))];
      const type = commonType(pair);
      if (type !== undefined) return type;
      const hint = 'CAST both sides to one type.';
      throw new Refusal('INVALID_ARGUMENT', `${pair.join(' cannot be compared with ')}.`, hint, expr.at);
    });
    const args = expr.args.map((arg, index) => this.as(assertDefined(common[index], 'a type'), arg));
    return { ...this.guarding.subquery(expr, common), args };
  }

  private apply(expr: Apply): Expr {
    const { types } = this.guarding;
    const { name, args } = expr;
    const each = (change: (arg: Expr, index: number) => Expr): Apply => ({ ...expr, args: args.map(change) });
    if (name === 'and' || name === 'or' || name === 'not') return each((arg) => this.as('BOOLEAN', arg));
    if (name === 'try') return this.value(assertDefined(args[0], 'an operand'));
    if (name === 'case' || name === 'coalesce') {
      const isCondition = (index: number): boolean => name === 'case' && index % 2 === 0 && index < args.length - 1;
      return each((arg, index) => this.as(isCondition(index) ? 'BOOLEAN' : types.of(expr), arg));
    }
    if (COMPARISONS.has(name)) {
      const comparesRows = args.some((arg) => arg.kind === 'apply' && arg.name === 'row');
      const common = comparesRows ? undefined : commonType(args.map((arg) => types.of(arg)));
      return common === undefined ? this.attempt(each((arg) => this.value(arg))) : each((arg) => this.as(common, arg));
    }
    if (LAMBDA_FUNCTIONS.has(name)) {
      // The body is made total, so an item that fails is NULL and the others stay.
      const body = (part: Expr): Expr => (name === 'list_filter' ? this.as('BOOLEAN', part) : this.value(part));
      return each((arg) =>
        arg.kind === 'apply' && arg.name === LAMBDA
          ? { ...arg, args: arg.args.map((part, index) => (index === 0 ? part : body(part))) }
          : this.value(arg),
      );
    }
    if (takesPathFromRow(expr, types)) {
      return this.attempt(
        each((arg, index) => (index === 1 ? withoutBackslash(this.as('VARCHAR', arg)) : this.value(arg))),
      );
    }
    if (this.asksForMissingPart(expr)) return cast(NULL, types.of(expr));
    if ((name === 'date_diff' || name === 'date_sub') && args.some((arg) => types.of(arg) === TIMESTAMP_TZ)) {
      // With a time zone, far-apart instants raise an error that TRY does not catch. The zone is UTC, so it can go.
      return this.attempt(each((arg, index) => (index === 0 ? arg : untried(this.as('TIMESTAMP', arg)))));
    }
    const scalar = SCALARS.get(name);
    const isTotal =
      NEVER_FAIL.has(name) ||
      scalar?.total === 'always' ||
      (scalar?.total === 'on text' && args.every((arg) => types.of(arg) === 'VARCHAR'));
    if (isTotal) return each((arg) => this.value(arg));
    return this.attempt(each((arg) => (scalar?.absorbsNull ? this.value(arg) : untried(this.value(arg)))));
  }

  private asksForMissingPart({ name, args }: Apply): boolean {
    const [first] = args;
    const part = name.startsWith('date_') && first?.kind === 'literal' ? first.text : SCALARS.get(name)?.datePart;
    return part !== undefined && args.some((arg) => !hasPart(name, this.guarding.types.of(arg), part));
  }
}
