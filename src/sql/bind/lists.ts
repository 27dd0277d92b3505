/** The calls that make a list of constants, and that make rows of a list. */
import { MAX_SERIES, seriesOf } from '../functions/series.js';
import { wrongArity } from '../functions/spellings.js';
import type { Expr } from '../plan/expr.js';
import { malformed } from '../refusals.js';
import type { Call, Expression } from '../syntax.js';
import { constant } from './constants.js';
import type { Binding } from './context.js';
import { outsideLambda } from './lambda.js';
import type { Site } from './names.js';
import { checkPlain, type BindArgument } from './scalar-call.js';
import { UNNEST_IN_FROM } from './select-calls.js';

/** The engine writes a series out as it plans, so each costs this share of the values that it may have. */
const COST_A_VALUE = 0.01;

export function isSeries({ name }: Call): boolean {
  return name === 'generate_series' || name === 'range';
}

export function bindSeries(call: Call, use: keyof typeof MAX_SERIES, binding: Binding, bind: BindArgument): Expr {
  const { name, args, at } = call;
  checkPlain(call);
  if (args.length < 1 || args.length > 3) throw wrongArity(name, 1, 3, at);
  const constants = args.map((arg) => constant(bind(arg), `an argument of ${name}`, at));
  const series = seriesOf(name, constants, MAX_SERIES[use], at);
  binding.budget.spend(series.most * COST_A_VALUE);
  binding.series.push(series);
  return binding.budget.checked(series.list);
}

/** The list that a call of UNNEST takes. */
export function bindUnnested(call: Call, binding: Binding, bind: BindArgument): Expr {
  checkPlain(call);
  const [list, ...others]: readonly Expression[] = call.args;
  if (!list || others.length > 0) throw wrongArity(call.name, 1, 1, call.at);
  return list.kind === 'call' && isSeries(list) ? bindSeries(list, 'rows', binding, bind) : bind(list);
}

/** Adds an UNNEST of the select list to its block, and returns the column that it will give. */
export function bindUnnest(call: Call, { block, context }: Site, bind: BindArgument): Expr {
  if (!block) throw malformed('UNNEST cannot stand here.', UNNEST_IN_FROM, call.at);
  const list = outsideLambda(bindUnnested(call, context.binding, bind), call);
  return block.addUnnest(block.withoutUnnests(list, 'another UNNEST'), call.at);
}
