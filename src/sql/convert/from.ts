import { unsupported } from '../refusals.js';
import type { Aliased, From, Join, JoinType, NamedTable, Sample } from '../syntax.js';
import { convertConstant } from './constant.js';
import { convertExpression } from './expression.js';
import type { Node } from './node.js';
import { convertPivot, convertUnpivot } from './pivot.js';

const JOIN_TYPES: Readonly<Record<string, JoinType>> = {
  INNER: 'inner',
  LEFT: 'left',
  RIGHT: 'right',
  FULL: 'full',
  SEMI: 'semi',
  ANTI: 'anti',
};

const TABLE_FUNCTIONS = new Set(['generate_series', 'range', 'unnest', 'flatten']);

const JOIN_FORMS = {
  REGULAR: 'on',
  NATURAL: 'natural',
  ASOF: 'asof',
  CROSS: 'cross',
  POSITIONAL: 'positional',
} as const;

export function convertSample(node: Node): Sample {
  const seed = Number(node.text('seed'));
  return node.done({
    at: node.at,
    size: Number(convertConstant(node.part('sample_size')).text),
    percent: node.flag('is_percentage'),
    method: node.choice('method', { System: 'system', Bernoulli: 'bernoulli', Reservoir: 'reservoir' } as const),
    seed: seed >= 0 ? seed : undefined,
  });
}

function convertJoin(node: Node): Join {
  const form = node.choice('ref_type', JOIN_FORMS);
  const type = node.choice('join_type', JOIN_TYPES);
  return {
    kind: 'join',
    at: node.at,
    type: form === 'cross' || form === 'positional' ? form : type,
    asof: form === 'asof',
    left: convertFrom(node.node('left')),
    right: convertFrom(node.node('right')),
    on: node.optional('condition', convertExpression),
    using: form === 'natural' ? 'natural' : node.texts('using_columns'),
  };
}

function convertAliased(node: Node): Aliased {
  return {
    at: node.at,
    alias: node.text('alias') || undefined,
    columnAliases: node.texts('column_name_alias'),
    sample: node.optional('sample', convertSample),
  };
}

function convertNamed(node: Node, name: NamedTable['name']): NamedTable {
  const table = { ...convertAliased(node), kind: 'table', name } as const;
  node.conversion.tables.push(table);
  return table;
}

function convertBaseTable(node: Node): From {
  return convertNamed(node, ['catalog_name', 'schema_name', 'table_name'].map((key) => node.text(key)).filter(Boolean));
}

function convertTableFunction(node: Node): From {
  const withOrdinality = node.choice('with_ordinality', { WITHOUT_ORDINALITY: false, WITH_ORDINALITY: true });
  const call = convertExpression(node.node('function'));
  const hint = 'Read from a view that is shared with you, a subquery or VALUES.';
  if (call.kind !== 'call') throw unsupported('This table function', node.at, hint);
  if (TABLE_FUNCTIONS.has(call.name))
    return { ...convertAliased(node), kind: 'function', at: call.at, call, withOrdinality };
  const [name, ...others] = call.args;
  if (call.name === 'identifier' && name && others.length === 0 && !withOrdinality) return convertNamed(node, name);
  throw unsupported(`The table function ${call.name}`, node.at, hint);
}

function convertReshaped(node: Node): From {
  const source = convertFrom(node.node('source'));
  const own = node.list('unpivot_names').length > 0 ? convertUnpivot(node) : convertPivot(node);
  return { ...convertAliased(node), ...own, at: node.at || source.at, source };
}

function convertDerived(node: Node): From {
  return { ...convertAliased(node), kind: 'derived', query: node.conversion.query(node.part('subquery').node('node')) };
}

function convertValues(node: Node): From {
  const rows = node.list('values').map((row) => (row as unknown[]).map((raw) => convertExpression(node.child(raw))));
  return { ...convertAliased(node), kind: 'values', rows };
}

/** What can stand in FROM, by the parser's name for it. */
const TABLE_TYPES = new Map<string, (node: Node) => From>([
  ['JOIN', convertJoin],
  ['BASE_TABLE', convertBaseTable],
  ['TABLE_FUNCTION', convertTableFunction],
  ['PIVOT', convertReshaped],
  ['SUBQUERY', convertDerived],
  ['EXPRESSION_LIST', convertValues],
]);

export function convertFrom(node: Node): From {
  const type = node.text('type');
  const convert = TABLE_TYPES.get(type);
  if (convert) return node.done(convert(node));
  throw unsupported(type === 'SHOW_REF' ? 'DESCRIBE, SHOW or SUMMARIZE' : type.replaceAll('_', ' '), node.at);
}
