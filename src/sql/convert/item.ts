import { unsupported } from '../refusals.js';
import type { Item, Star } from '../syntax.js';
import { convertExpression } from './expression.js';
import type { Node } from './node.js';
import { prefixAliasOf } from './prefix-alias.js';

function qualifiedColumn(node: Node): string[] {
  return node.done(['catalog', 'schema', 'table', 'column'].map((key) => node.text(key)).filter(Boolean));
}

/** With `inColumns`, it may be written as `COLUMNS(*)`. */
export function convertStar(node: Node, { inColumns = false } = {}): Star {
  node.text('type');
  if ((node.flag('columns') && !inColumns) || node.value('expr') !== null) {
    throw unsupported('COLUMNS(…)', node.at, 'Name the columns, or write * EXCLUDE (…).');
  }
  return node.done({
    kind: 'star',
    at: node.at,
    table: node.text('relation_name') || undefined,
    exclude: [
      ...node.texts('exclude_list').map((name) => [name]),
      ...node.parts('qualified_exclude_list').map(qualifiedColumn),
    ],
    replace: node
      .parts('replace_list')
      .map((entry) => ({ column: entry.text('key'), by: convertExpression(entry.node('value')) })),
    rename: node
      .parts('rename_list')
      .map((entry) => ({ column: qualifiedColumn(entry.part('key')), to: entry.text('value') })),
  });
}

/** One entry of a select list. */
export function convertItem(node: Node): Item | Star {
  if (node.text('class') === 'STAR') return convertStar(node);
  const alias = node.text('alias') || undefined;
  const expression = convertExpression(node);
  const prefixAlias = alias === undefined ? prefixAliasOf(expression, node.conversion.aliasLikePaths) : undefined;
  const item: Item = { kind: 'item', alias, expression, prefixAlias };
  if (alias === undefined && item.expression.kind !== 'name' && node.conversion.inExpression === 0) {
    node.conversion.unlabelled.set(item, node.raw);
  }
  return item;
}
