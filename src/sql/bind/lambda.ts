import { INDEX, ITEM, LAMBDA, LAMBDA_FUNCTIONS, readsParameter } from '../functions/lambdas.js';
import { wrongArity } from '../functions/spellings.js';
import { apply, integer, partsOf, type Expr } from '../plan/expr.js';
import { malformed, unsupported } from '../refusals.js';
import type { Call, Expression } from '../syntax.js';
import { columnsIn, type Site } from './names.js';
import { checkPlain } from './scalar-call.js';

/** The names of a lambda's item and, if it has one, of its position. */
function parameterNames(written: Expression): string[] | undefined {
  const parameters = written.kind === 'call' && written.name === 'row' ? written.args : [written];
  const names = parameters.flatMap((each) => (each.kind === 'name' && each.parts.length === 1 ? each.parts : []));
  return names.length === parameters.length && names.length <= 2 ? names : undefined;
}

export function bindLambdaCall(call: Call, site: Site, bind: (expression: Expression, site: Site) => Expr): Expr {
  const { at } = call;
  const name = LAMBDA_FUNCTIONS.get(call.name) ?? call.name;
  checkPlain(call);
  const [first, lambda, ...others] = call.args;
  if (!first || !lambda || others.length > 0) throw wrongArity(name, 2, 2, at);
  const [head, tail] = lambda.kind === 'call' && lambda.name === '->' ? lambda.args : [];
  const names = head && parameterNames(head);
  if (!names || !tail) {
    const hint = 'Write it as lambda x: x + 1, or with the position as lambda x, i: x + i.';
    throw malformed(`The second argument of ${name} must be a lambda.`, hint, lambda.at);
  }
  const list = bind(first, site);
  const { lambdas = [] } = site;
  const level = integer(lambdas.length);
  // The list may itself come from the parameter of a lambda around this one.
  const enclosing = readsParameter(list) ? lambdas.flat().flatMap((parameter) => parameter.columns) : [];
  const columns = [...new Set([...columnsIn(list), ...enclosing])];
  const parameters = names.map((name, index) => ({ name, columns, expr: apply(index === 0 ? ITEM : INDEX, level) }));
  const body = bind(tail, { ...site, lambdas: [...lambdas, parameters] });
  const subquery = partsOf(body).find((part) => part.kind === 'subquery');
  if (subquery) throw unsupported('A subquery in a lambda', subquery.at, 'Join it in FROM, and use its column.');
  return { ...apply(name, list, apply(LAMBDA, level, body)), at };
}

/** Refuses an argument that reads a lambda's parameter, for a call that is computed before any lambda runs. */
export function outsideLambda(argument: Expr, { name, at }: Call): Expr {
  if (!readsParameter(argument)) return argument;
  const hint = 'Apply it to the whole list, outside the lambda. list_sum and its kin aggregate a list.';
  throw malformed(`${name.toUpperCase()} cannot take a lambda’s parameter.`, hint, at);
}
