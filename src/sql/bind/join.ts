import { allOf, type Expr } from '../plan/expr.js';
import { MERGES } from '../plan/lineage.js';
import { malformed } from '../refusals.js';
import type { Join } from '../syntax.js';
import type { Context, FromItem } from './context.js';
import { bindExpression } from './expression.js';
import { used } from './names.js';
import { Scope, type ScopeColumn } from './scope.js';

interface Pair {
  readonly left: ScopeColumn;
  readonly right: ScopeColumn;
}

function pairsOf({ using, at }: Join, left: Scope, right: Scope): Pair[] {
  const common = (): string[] => left.columns.map(({ name }) => name).filter((name) => right.findOwn([name], at));
  const names = using === 'natural' ? common() : using;
  if (using === 'natural' && names.length === 0) {
    throw malformed('The two sides of the NATURAL join have no column name in common.', 'Join with ON.', at);
  }
  const columnOf = (side: Scope, name: string): ScopeColumn => {
    const found = side.findOwn([name], at);
    if (!found) throw side.notFound([name], at);
    return found;
  };
  const pairs = names.map((name) => ({ left: columnOf(left, name), right: columnOf(right, name) }));
  return pairs.filter((pair, index) => pairs.findIndex((other) => other.left === pair.left) === index);
}

function merged({ left, right }: Pair, join: Join, isLast: boolean): ScopeColumn {
  // The last pair of an ASOF join is not equal, and gives the left side's value.
  const type = join.asof && isLast && join.type === 'inner' ? 'left' : join.type;
  const name = type === 'inner' || type === 'left' || type === 'right' ? MERGES[type] : 'coalesce';
  return { name: left.name, expr: { kind: 'apply', name, args: [left.expr, right.expr] }, table: [] };
}

function usingCondition(pairs: readonly Pair[], { asof, at }: Join, { binding }: Context): Expr | undefined {
  const terms = pairs.map(({ left, right }, index): Expr => {
    const name = asof && index === pairs.length - 1 ? '>=' : '=';
    return { kind: 'apply', name, args: [used(binding, left.expr, at), used(binding, right.expr, at)], at };
  });
  return terms.length > 0 ? allOf(terms) : undefined;
}

/** The names that a join gives, and the condition on which its rows match. */
export function matched(
  join: Join,
  left: FromItem,
  right: FromItem,
  context: Context,
): { scope: Scope; condition: Expr | undefined } {
  const pairs = pairsOf(join, left.scope, right.scope);
  const columns = [
    ...left.scope.columns.map((column) => {
      const pair = pairs.find((candidate) => candidate.left === column);
      return pair ? merged(pair, join, pair === pairs.at(-1)) : column;
    }),
    ...right.scope.columns.filter((column) => !pairs.some((pair) => pair.right === column)),
  ];
  const both = new Scope([...left.scope.tables, ...right.scope.tables], columns, context.outer);
  const condition = join.on ? bindExpression(join.on, { context, scope: both }) : usingCondition(pairs, join, context);
  context.binding.budget.placeCondition(condition);
  return { scope: join.type === 'semi' || join.type === 'anti' ? left.scope : both, condition };
}

export function joinSources(join: Join, left: FromItem, right: FromItem, context: Context): FromItem {
  const { type, asof, at } = join;
  const { scope, condition } = matched(join, left, right, context);
  return { plan: { kind: 'join', at, type, asof, left: left.plan, right: right.plan, condition }, scope };
}
