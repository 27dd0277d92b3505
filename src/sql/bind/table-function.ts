/** The functions that stand in FROM. Each makes lists of one value, and a row of each position in those. */
import { Refusal } from '../../common/refusal.js';
import { asJson, atPath } from '../functions/json.js';
import { apply, cast, integer, text, TRUE, type ColumnRef, type Expr } from '../plan/expr.js';
import type { Plan } from '../plan/plan.js';
import { unsupported } from '../refusals.js';
import type { Call, TableFunction } from '../syntax.js';
import type { Binding, Context, NamedRelation, Output } from './context.js';
import { bindExpression } from './expression.js';
import { bindSeries, bindUnnested, isSeries } from './lists.js';
import { Operands } from './operands.js';
import { checkPlain, type BindArgument } from './scalar-call.js';
import { Scope } from './scope.js';

export interface Expansion {
  readonly at: number;
  readonly operand: Expr;
  /** For each column, the list of its values. */
  readonly listsOf: (operand: ColumnRef) => Output[];
  /** A row whose lists are empty stays, once, with NULLs. */
  readonly keepsEmpty: boolean;
}

const NO_NAMES = new Scope([], [], undefined);
const FLATTEN_ARGUMENTS = ['input', 'path', 'outer'];

/** An array has positions and an object has keys. A value is text, as that of a path is. */
function flattened(json: ColumnRef): Output[] {
  const valuesAt = (path: string): Expr => apply('json_extract_string', json, text(path));
  return [
    { name: 'key', expr: apply('json_keys', json) },
    { name: 'index', expr: apply('range', cast(apply('json_array_length', json), 'BIGINT')) },
    { name: 'value', expr: apply('list_concat', valuesAt('$[*]'), valuesAt('$.*')) },
  ];
}

function bindFlatten(call: Call, bind: BindArgument): Expansion {
  const { at } = call;
  checkPlain(call);
  const given = new Map(
    call.args.map((arg, index) => [call.names?.[index]?.toLowerCase() || FLATTEN_ARGUMENTS[index] || '', arg]),
  );
  const usage = "Write FLATTEN(input => x), and if need be path => 'a.b' and outer => TRUE.";
  const unknown = [...given.keys()].find((name) => !FLATTEN_ARGUMENTS.includes(name));
  if (unknown !== undefined) throw unsupported(`The argument ${unknown.toUpperCase()} of FLATTEN`, at, usage);
  const [input, path, outer] = FLATTEN_ARGUMENTS.map((name) => given.get(name)).map((arg) => arg && bind(arg));
  const steps = !path ? '' : path.kind === 'literal' && path.type === 'VARCHAR' ? path.text : undefined;
  const isFlag = !outer || (outer.kind === 'literal' && outer.type === 'BOOLEAN');
  if (!input || steps === undefined || !isFlag || given.size < call.args.length) {
    throw new Refusal('INVALID_ARGUMENT', 'FLATTEN takes one input, and constants for the rest.', usage, at);
  }
  const operand = asJson(steps === '' ? input : atPath(input, steps, at));
  return { at, operand, listsOf: flattened, keepsEmpty: outer?.kind === 'literal' && outer.text === 'true' };
}

export function bindTableFunction({ call, withOrdinality, at }: TableFunction, context: Context): Expansion {
  const { binding } = context;
  const site = { context, scope: new Scope([], [], context.outer) };
  const bind: BindArgument = (arg) => bindExpression(arg, site);
  if (call.name === 'flatten') {
    if (withOrdinality) throw unsupported('FLATTEN WITH ORDINALITY', at, 'Use its column index.');
    return bindFlatten(call, bind);
  }
  const operand = isSeries(call) ? bindSeries(call, 'rows', binding, bind) : bindUnnested(call, binding, bind);
  const listsOf = (list: ColumnRef): Output[] => [
    { name: call.name, expr: list },
    ...(withOrdinality ? [{ name: 'ordinality', expr: apply('generate_series', integer(1), apply('len', list)) }] : []),
  ];
  return { at, operand, listsOf, keepsEmpty: false };
}

/** Copies each row of `input` once for each position of the lists. The relation's columns are only the lists' items. */
export function unnested(input: Plan, lists: readonly Output[], at: number, binding: Binding): NamedRelation {
  const stage = new Operands(binding, NO_NAMES);
  const items = lists.map(({ expr }) => ({ id: binding.ids.next(), list: stage.columnFor(expr) }));
  const plan: Plan = { kind: 'unnest', at, input: stage.over(input), items };
  return { plan, columns: items.map(({ id }) => id), names: lists.map(({ name }) => name) };
}

export function expand(
  { at, operand, listsOf, keepsEmpty }: Expansion,
  input: Plan,
  { binding }: Context,
): NamedRelation {
  const stage = new Operands(binding, NO_NAMES);
  const lists = listsOf(stage.define(operand));
  // Shorter lists are padded with NULLs, so one more list of one item keeps every row.
  const padding = keepsEmpty ? [{ name: '', expr: apply('list_value', TRUE) }] : [];
  const { plan, columns, names } = unnested(stage.over(input), [...lists, ...padding], at, binding);
  return { plan, columns: columns.slice(0, lists.length), names: names.slice(0, lists.length) };
}
