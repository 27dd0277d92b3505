import { AGGREGATE_SYNONYMS, AGGREGATES, type AggregateFunction } from '../functions/aggregates.js';
import { wrongArity } from '../functions/spellings.js';
import { referencesOf } from '../plan/correlation.js';
import { allOf, cast, integer, type Expr } from '../plan/expr.js';
import { malformed, unsupported } from '../refusals.js';
import type { Call, Expression, Frame, FrameBound, Over } from '../syntax.js';
import { mapOrder, operandsOf, type SelectCalls, type PendingCall } from './select-calls.js';
import { constant, wholeNumber } from './constants.js';
import type { Site } from './names.js';
import { unknownFunction, type BindArgument } from './scalar-call.js';

/** Over a window, the parser reads FIRST and LAST as these. */
const WINDOW_SYNONYMS = new Map([
  ['first', 'first_value'],
  ['last', 'last_value'],
  ['rank_dense', 'dense_rank'],
]);

function canonicalName({ name, over }: Call): string {
  return (over && WINDOW_SYNONYMS.get(name)) ?? AGGREGATE_SYNONYMS.get(name) ?? name;
}

export function isAggregate(call: Call): boolean {
  return call.over !== undefined || AGGREGATES.has(canonicalName(call));
}

function functionOf(call: Call): AggregateFunction {
  const found = AGGREGATES.get(canonicalName(call));
  if (!found) throw unknownFunction(call);
  if (found.over === 'required' && !call.over) {
    throw malformed(`${found.name} is a window function.`, 'Add OVER (…) to the call.', call.at);
  }
  if (found.over === 'forbidden' && call.over) throw unsupported(`${found.name} over a window`, call.at);
  return found;
}

/** WITHIN GROUP (ORDER BY x) gives an ordered-set aggregate its value. */
function takesValueFromOrder(name: string, call: Call): boolean {
  return call.order.length === 1 && call.args.length === (name === 'mode' ? 0 : name.startsWith('quantile_') ? 1 : -1);
}

function bindPendingCall(call: Call, bind: BindArgument): PendingCall {
  const { at, distinct } = call;
  const { name, arity, constants, over } = functionOf(call);
  const [ordered] = takesValueFromOrder(name, call) ? call.order : [];
  if (ordered?.descending) throw unsupported('WITHIN GROUP (ORDER BY … DESC)', at, 'Order ascending, and use 1 - p.');
  const args = (ordered ? [ordered.key, ...call.args] : call.args).map(bind);
  const most = name === 'count' && !distinct ? 1 : arity[1] + constants;
  if (args.length < arity[0] || args.length > most) throw wrongArity(name, arity[0], most, at);
  const given = args.splice(arity[0], constants).map((arg) => {
    if (over !== 'required') return constant(arg, `the last argument of ${name}`, at);
    return integer(wholeNumber(arg, name, at, name === 'lag' || name === 'lead' ? -(2 ** 31) : 1));
  });
  const filter = call.filter && cast(bind(call.filter), 'BOOLEAN');
  return {
    at,
    name,
    values: args,
    constants: given,
    distinct,
    filter,
    order: ordered ? [] : mapOrder(call.order, bind),
  };
}

function bindFrame(frame: Frame<Expression>, at: number, bind: BindArgument): Frame<Expr> {
  const bound = ({ edge, offset }: FrameBound<Expression>): FrameBound<Expr> => {
    if (!offset) return { edge };
    const expr = constant(bind(offset), 'a frame’s offset', at);
    return { edge, offset: frame.unit === 'RANGE' ? expr : integer(wholeNumber(expr, 'a frame’s offset', at, 0)) };
  };
  return { ...frame, start: bound(frame.start), end: bound(frame.end) };
}

function bindWindow(call: Call, over: Over, block: SelectCalls, bindArgument: BindArgument): Expr {
  const bind: BindArgument = (argument) => block.withoutWindows(bindArgument(argument), 'another window function');
  return block.addWindow({
    ...bindPendingCall(call, bind),
    partition: over.partition.map(bind),
    windowOrder: mapOrder(over.order, bind),
    frame: bindFrame(over.frame, call.at, bind),
    ignoreNulls: over.ignoreNulls,
  });
}

/** RATIO_TO_REPORT(x) is x over the sum of its whole partition, however that is ordered. */
export function asShareOfSum(call: Call): Call {
  const { at, args, over } = call;
  if (args.length !== 1) throw wrongArity(call.name, 1, 1, at);
  if (!over) throw malformed('ratio_to_report is a window function.', 'Add OVER (…) to the call.', at);
  const { unit, start, end, exclude } = over.frame;
  const isWhole = end.edge === 'UNBOUNDED FOLLOWING' || (unit === 'RANGE' && end.edge === 'CURRENT ROW');
  if (start.edge !== 'UNBOUNDED PRECEDING' || !isWhole || exclude !== 'NO OTHERS' || call.distinct || call.filter) {
    throw unsupported('RATIO_TO_REPORT with a frame, DISTINCT or FILTER', at, 'Write x / SUM(x) OVER (…).');
  }
  const sum: Call = { ...call, name: 'sum', over: { ...over, order: [] } };
  return { kind: 'call', at, name: '/', args: [...args, sum], distinct: false, order: [] };
}

/** Adds an aggregate or window call to its block, and returns the column that it will give. */
export function bindAggregate(call: Call, { block, scope, cell }: Site, bind: BindArgument): Expr {
  if (!block) {
    const hint = 'Compute it in the select list of a subquery.';
    throw malformed(`The aggregate or window function ${call.name} cannot stand here.`, hint, call.at);
  }
  if (call.over) return bindWindow(call, call.over, block, bind);
  const pending = bindPendingCall(call, (argument) => block.withoutCalls(bind(argument), 'another aggregate'));
  const references = operandsOf(pending).flatMap(referencesOf);
  // SQL moves such a call out into the enclosing query, which few people mean.
  if (references.length > 0 && !references.some(({ id }) => scope.owns(id))) {
    throw unsupported('An aggregate over only an enclosing query’s columns', call.at, 'Move it into that query.');
  }
  if (!cell) return block.addAggregate(pending);
  if (functionOf(call).over === 'forbidden') throw unsupported(`${pending.name} in a PIVOT`, call.at);
  return block.addAggregate({ ...pending, filter: allOf(pending.filter ? [cell, pending.filter] : [cell]) });
}
