import type { Expression, PrefixAlias } from '../syntax.js';
import { splitQualifiedName } from '../text/qualified-name.js';

/** What `a.b[1]` means as an expression. */
function expressionOf(path: string, at: number): Pick<PrefixAlias, 'column' | 'expression'> | undefined {
  const [, name = path, index] = /^(.*)\[(\d+)\]$/s.exec(path) ?? [];
  const column = splitQualifiedName(name);
  if (!column) return undefined;
  const value: Expression = { kind: 'name', at, parts: column };
  if (index === undefined) return { column, expression: value };
  const args = [value, { kind: 'literal', at, type: 'INTEGER', text: index } as const];
  return { column, expression: { kind: 'call', at, name: '[]', args, distinct: false, order: [] } };
}

/** The other reading of a select item that begins with `a:b`: to Snowflake a path, and to DuckDB `b` under the alias `a`. */
export function prefixAliasOf(expression: Expression, places: ReadonlySet<number>): PrefixAlias | undefined {
  switch (expression.kind) {
    case 'literal':
    case 'name':
    case 'parameter':
      return undefined;
    case 'cast':
    case 'subquery': {
      const inner = expression.operand && prefixAliasOf(expression.operand, places);
      return inner && { ...inner, expression: { ...expression, operand: inner.expression } };
    }
    case 'operator':
    case 'call': {
      const [first, ...rest] = expression.args;
      const [path] = rest;
      if (expression.name === 'get_path' && first?.kind === 'name' && places.has(first.at)) {
        const [alias] = first.parts;
        const read = path?.kind === 'literal' ? expressionOf(path.text, path.at) : undefined;
        return alias === undefined ? undefined : read && { alias, ...read };
      }
      const inner = first && prefixAliasOf(first, places);
      return inner && { ...inner, expression: { ...expression, args: [inner.expression, ...rest] } };
    }
  }
}
