import type { Expr } from '../plan/expr.js';
import { malformed, unsupported } from '../refusals.js';
import type { Expression, Subquery } from '../syntax.js';
import { ROW_OPERATORS } from '../types/nested-operands.js';
import { bindAggregate, isAggregate } from './aggregate-call.js';
import { bindName, bindParameter, nameOf, type Site } from './names.js';
import { bindScalarCall } from './scalar-call.js';

function rowFields(expression: Expression): readonly Expression[] | undefined {
  return expression.kind === 'call' && expression.name === 'row' && !expression.over ? expression.args : undefined;
}

/** `(a, b)` may stand only where it is compared or counted. */
function bindRowOrValue(expression: Expression, site: Site, as: 'row' | 'struct'): Expr {
  const fields = rowFields(expression);
  if (!fields) return bindExpression(expression, site);
  return { kind: 'apply', name: as, args: fields.map((field) => bindExpression(field, site)), at: expression.at };
}

function bindSubquery({ query, test, operand, at }: Subquery, site: Site): Expr {
  const { binding, ctes } = site.context;
  const args = (operand ? (rowFields(operand) ?? [operand]) : []).map((field) => bindExpression(field, site));
  const { plan, columns } = binding.budget.subquery(() =>
    binding.query(query, { binding, ctes, outer: site.scope, outermost: false }),
  );
  const expected = Math.max(1, args.length);
  if (test !== 'exists' && columns.length !== expected) {
    const message = `The subquery gives ${columns.length} columns where ${expected} can be used.`;
    throw malformed(message, 'Select as many columns as are compared.', at);
  }
  return { kind: 'subquery', test, args, plan, columns, at };
}

function bindByKind(expression: Expression, site: Site): Expr {
  const { binding } = site.context;
  const { at } = expression;
  switch (expression.kind) {
    case 'literal':
      return { kind: 'literal', type: expression.type, text: expression.text };
    case 'parameter':
      return bindParameter(expression.name, at, binding);
    case 'name':
      return bindName(expression.parts, at, site);
    case 'subquery':
      return bindSubquery(expression, site);
    case 'cast': {
      const { type, lenient } = expression;
      return { kind: 'cast', args: [bindExpression(expression.operand, site)], type, lenient, at };
    }
    case 'operator': {
      const { name } = expression;
      const bind = (arg: Expression): Expr =>
        ROW_OPERATORS.has(name) ? bindRowOrValue(arg, site, 'row') : bindExpression(arg, site);
      return { kind: 'apply', name, args: expression.args.map(bind), at };
    }
    case 'call': {
      const name = nameOf(expression, binding);
      if (name) return bindName(name.parts, name.at, site);
      if (rowFields(expression)) throw unsupported('A row value that is neither compared nor counted', at);
      if (!isAggregate(expression)) return bindScalarCall(expression, binding, (arg) => bindExpression(arg, site));
      // An aggregate's arguments see the rows before they are grouped; a window function's see them after.
      const inner = expression.over ? site : { ...site, hides: undefined };
      const counts = expression.name === 'count';
      return bindAggregate(expression, site, (arg) =>
        counts ? bindRowOrValue(arg, inner, 'struct') : bindExpression(arg, inner),
      );
    }
  }
}

export function bindExpression(expression: Expression, site: Site): Expr {
  const { budget } = site.context.binding;
  return budget.checked(budget.nested(expression.at, () => bindByKind(expression, site)));
}
