import { unsupported } from '../refusals.js';
import type { Expression, Item, Literal, Pivot, PivotAxis, Star, Unpivot, UnpivotEntry } from '../syntax.js';
import { convertConstant } from './constant.js';
import { convertExpression } from './expression.js';
import { convertItem, convertStar } from './item.js';
import type { Node } from './node.js';

type Own<Table> = Omit<Table, 'at' | 'alias' | 'columnAliases' | 'sample' | 'source'>;

const MILLISECONDS_A_DAY = 86_400_000;

/** The parser has already worked out `DATE '2024-01-31'`, to a number of days. */
function convertValue(value: Node): Literal {
  if (value.flag('is_null') || value.part('type').text('id') !== 'DATE') return convertConstant(value);
  const text = new Date(Number(value.text('value')) * MILLISECONDS_A_DAY).toJSON() as string | null;
  if (!text || !/^\d{4}-/.test(text)) throw unsupported('This date', value.at, 'Write it as a string.');
  return { kind: 'literal', type: 'VARCHAR', text: text.slice(0, 10) };
}

function convertAxis(axis: Node): PivotAxis {
  return axis.done({
    expressions: axis.nodes('pivot_expressions').map(convertExpression),
    entries: axis
      .parts('entries')
      .map((entry) =>
        entry.done({ values: entry.parts('values').map(convertValue), alias: entry.text('alias') || undefined }),
      ),
  });
}

function convertAggregate(node: Node): Item {
  const item = convertItem(node);
  if (item.kind === 'star') throw unsupported('* in place of an aggregate', item.at);
  return item;
}

export function convertPivot(node: Node): Own<Pivot> {
  return {
    kind: 'pivot',
    aggregates: node.nodes('aggregates').map(convertAggregate),
    axes: node.parts('pivots').map(convertAxis),
    groups: node.texts('groups'),
  };
}

function convertUnpivoted(node: Node): UnpivotEntry['values'] | Star {
  node.text('alias');
  if (node.text('class') === 'STAR') return convertStar(node, { inColumns: true });
  const expression = convertExpression(node);
  return expression.kind === 'call' && expression.name === 'row' ? expression.args : [expression];
}

function convertEntry(entry: Node): UnpivotEntry | Star {
  const names = entry
    .parts('values')
    .map((value): Expression => ({ kind: 'name', at: entry.at, parts: [convertConstant(value).text] }));
  const alias = entry.text('alias') || undefined;
  const values = entry.optional('star_expr', convertUnpivoted) ?? names;
  return entry.done('kind' in values ? values : { kind: 'entry', values, alias });
}

export function convertUnpivot(node: Node): Own<Unpivot> {
  const [axis, ...others] = node.parts('pivots');
  const [nameColumn, ...otherNames] = axis?.texts('unpivot_names') ?? [];
  if (!axis || nameColumn === undefined || others.length + otherNames.length > 0) {
    throw unsupported('UNPIVOT into more than one column of names', node.at);
  }
  return axis.done({
    kind: 'unpivot',
    nameColumn,
    valueColumns: node.texts('unpivot_names'),
    entries: axis.parts('entries').map(convertEntry),
    includeNulls: node.flag('include_nulls'),
  });
}
