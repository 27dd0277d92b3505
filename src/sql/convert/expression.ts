import { unsupported } from '../refusals.js';
import type { Call, Comparison, Expression, Operator, Ordering, Subquery } from '../syntax.js';
import { convertConstant, convertType } from './constant.js';
import { convertFrame } from './frame.js';
import type { Node } from './node.js';

const COMPARISONS: Readonly<Record<string, Comparison>> = {
  COMPARE_EQUAL: '=',
  COMPARE_NOTEQUAL: '<>',
  COMPARE_LESSTHAN: '<',
  COMPARE_LESSTHANOREQUALTO: '<=',
  COMPARE_GREATERTHAN: '>',
  COMPARE_GREATERTHANOREQUALTO: '>=',
};

const OPERATORS: Readonly<Record<string, Operator>> = {
  ...COMPARISONS,
  COMPARE_DISTINCT_FROM: 'is_distinct',
  COMPARE_NOT_DISTINCT_FROM: 'is_not_distinct',
  CONJUNCTION_AND: 'and',
  CONJUNCTION_OR: 'or',
  OPERATOR_NOT: 'not',
  OPERATOR_IS_NULL: 'is_null',
  OPERATOR_IS_NOT_NULL: 'is_not_null',
  OPERATOR_COALESCE: 'coalesce',
  OPERATOR_TRY: 'try',
  COMPARE_IN: 'in',
  COMPARE_BETWEEN: 'between',
  CASE_EXPR: 'case',
};

/** Operators that are plain function calls to us. */
const OPERATOR_CALLS = new Map([
  ['GROUPING_FUNCTION', 'grouping'],
  ['ARRAY_EXTRACT', '[]'],
  ['STRUCT_EXTRACT', '.'],
  ['ARRAY_SLICE', 'array_slice'],
  ['ARRAY_CONSTRUCTOR', 'list_value'],
]);

const REFUSED_CLASSES = new Map([
  ['STAR', '* or COLUMNS(…) inside an expression'],
  ['POSITIONAL_REFERENCE', 'A column named by its position'],
]);

/** The functions whose arguments may have names. */
const TAKES_NAMES = new Set(['struct_pack', 'flatten']);

function convertAll(node: Node, key: string): Expression[] {
  return node.nodes(key).map(convertExpression);
}

export function convertOrdering<Key>(node: Node, convertKey: (key: Node) => Key): Ordering<Key> {
  return node.done({
    key: convertKey(node.node('expression')),
    descending: node.choice('type', { ORDER_DEFAULT: false, ASCENDING: false, DESCENDING: true }),
    nullsFirst: node.choice('null_order', { ORDER_DEFAULT: false, 'NULLS LAST': false, 'NULLS FIRST': true }),
  });
}

function convertOrder(node: Node, key: string): Ordering<Expression>[] {
  return node.parts(key).map((order) => convertOrdering(order, convertExpression));
}

function functionName(node: Node): string {
  const name = node.text('function_name').toLowerCase();
  // The parser itself puts `main` before the calls that it makes of special syntax, such as EXTRACT.
  if (!['', 'main'].includes(node.text('schema')) || node.text('catalog') !== '') {
    throw unsupported(`A qualified or method-style call of ${name}`, node.at, `Write ${name}(x), not x.${name}().`);
  }
  return name;
}

/** `p.IDENTIFIER(x)` becomes `IDENTIFIER(p, x)`, which is how the parser itself reads `IDENTIFIER(p).IDENTIFIER(x)`. */
function nameAndArguments(node: Node): Pick<Call, 'name' | 'args' | 'names'> {
  const parts = [node.text('catalog'), node.text('schema')].filter(Boolean);
  if (node.text('function_name').toLowerCase() !== 'identifier' || parts.length === 0) {
    const [name, children] = [functionName(node), node.nodes('children')];
    const names = TAKES_NAMES.has(name) ? children.map((child) => child.text('alias')) : undefined;
    return { name, names, args: children.map(convertExpression) };
  }
  return { name: 'identifier', args: [{ kind: 'name', at: node.at, parts }, ...convertAll(node, 'children')] };
}

function convertFunction(node: Node): Call {
  node.flag('is_operator');
  const orderBys = node.part('order_bys');
  orderBys.text('type');
  return {
    kind: 'call',
    at: node.at,
    ...nameAndArguments(node),
    distinct: node.flag('distinct'),
    filter: node.optional('filter', convertExpression),
    order: orderBys.done(convertOrder(orderBys, 'orders')),
  };
}

function convertWindow(node: Node): Call {
  const more = ['offset_expr', 'default_expr'].flatMap((key) => node.optional(key, convertExpression) ?? []);
  return {
    kind: 'call',
    at: node.at,
    name: functionName(node),
    args: [...convertAll(node, 'children'), ...more],
    distinct: node.flag('distinct'),
    filter: node.optional('filter_expr', convertExpression),
    order: convertOrder(node, 'arg_orders'),
    over: {
      partition: convertAll(node, 'partitions'),
      order: convertOrder(node, 'orders'),
      frame: convertFrame(node, convertExpression),
      ignoreNulls: node.flag('ignore_nulls'),
    },
  };
}

function convertSubquery(node: Node): Subquery {
  const form = node.choice('subquery_type', { SCALAR: 'scalar', EXISTS: 'exists', ANY: 'any' } as const);
  node.text('comparison_type');
  const test = form === 'any' ? node.choice('comparison_type', COMPARISONS) : form;
  const operand = node.optional('child', convertExpression);
  node.conversion.inExpression++;
  const query = node.conversion.query(node.part('subquery').node('node'));
  node.conversion.inExpression--;
  return { kind: 'subquery', at: node.at, test, operand, query };
}

function convertCast(node: Node): Expression {
  const operand = convertExpression(node.node('child'));
  const type = convertType(node.part('cast_type'));
  const lenient = node.flag('try_cast');
  // This is how the parser spells TRUE and FALSE.
  if (type === 'BOOLEAN' && operand.kind === 'literal' && (operand.text === 't' || operand.text === 'f')) {
    return { kind: 'literal', at: operand.at, type, text: String(operand.text === 't') };
  }
  // `NUMERIC '1.5'` has no place but that of its string.
  const places = operand.kind === 'literal' ? [node.at, operand.at] : [node.at];
  const isBareDecimal =
    type.startsWith('DECIMAL(18,3)') && places.some((at) => node.conversion.bareDecimalCasts.has(at));
  return { kind: 'cast', at: node.at, operand, type, lenient, isBareDecimal };
}

function convertOperator(node: Node, args: readonly Expression[]): Expression {
  const { at } = node;
  const type = node.text('type');
  const [table, field] = args;
  if (type === 'STRUCT_EXTRACT' && table?.kind === 'call' && table.name === 'identifier' && field?.kind === 'literal') {
    // `IDENTIFIER(p).x` becomes `IDENTIFIER(IDENTIFIER(p), '"x"')`.
    const column = { ...field, text: `"${field.text.replaceAll('"', '""')}"` };
    return { kind: 'call', at: table.at, name: 'identifier', args: [table, column], distinct: false, order: [] };
  }
  const name = OPERATOR_CALLS.get(type);
  if (name !== undefined) return { kind: 'call', at, name, args, distinct: false, order: [] };
  if (type !== 'COMPARE_NOT_IN') return { kind: 'operator', at, name: node.choice('type', OPERATORS), args };
  return { kind: 'operator', at, name: 'not', args: [{ kind: 'operator', at, name: 'in', args }] };
}

function operands(node: Node, ...keys: string[]): Expression[] {
  return keys.map((key) => convertExpression(node.node(key)));
}

function convertCase(node: Node): Expression {
  const checks = node.parts('case_checks').flatMap((check) => check.done(operands(check, 'when_expr', 'then_expr')));
  return convertOperator(node, [...checks, ...operands(node, 'else_expr')]);
}

/** The parser writes a list for an end of a slice that is left open. With a step, it is not known which end that is. */
function operatorOperands(node: Node): Expression[] {
  const children = node.nodes('children');
  const isSlice = node.text('type') === 'ARRAY_SLICE' && children.length === 3;
  return children.map((child, index): Expression => {
    const isOpen =
      isSlice && child.text('class') === 'CONSTANT' && child.part('value').part('type').text('id') === 'LIST';
    return isOpen
      ? { kind: 'literal', at: node.at, type: 'INTEGER', text: index === 1 ? '1' : '-1' }
      : convertExpression(child);
  });
}

/** Only its place in a call tells a lambda from the operator that goes into JSON. */
function convertArrow(node: Node): Call {
  return { kind: 'call', at: node.at, name: '->', args: operands(node, 'lhs', 'expr'), distinct: false, order: [] };
}

/** The expressions that are supported, by the parser's name for their class. */
const CLASSES = new Map<string, (node: Node) => Expression>([
  ['CONSTANT', (node) => ({ ...convertConstant(node.part('value')), at: node.at })],
  ['COLUMN_REF', (node) => ({ kind: 'name', at: node.at, parts: node.texts('column_names') })],
  ['PARAMETER', (node) => ({ kind: 'parameter', at: node.at, name: node.text('identifier').toLowerCase() })],
  ['FUNCTION', convertFunction],
  ['WINDOW', convertWindow],
  ['SUBQUERY', convertSubquery],
  ['CAST', convertCast],
  ['COMPARISON', (node) => convertOperator(node, operands(node, 'left', 'right'))],
  ['BETWEEN', (node) => convertOperator(node, operands(node, 'input', 'lower', 'upper'))],
  ['CONJUNCTION', (node) => convertOperator(node, convertAll(node, 'children'))],
  ['OPERATOR', (node) => convertOperator(node, operatorOperands(node))],
  ['LAMBDA', convertArrow],
  ['CASE', convertCase],
]);

export function convertExpression(node: Node): Expression {
  node.text('type');
  const className = node.text('class');
  const convert = CLASSES.get(className);
  if (!convert) throw unsupported(REFUSED_CLASSES.get(className) ?? className.replaceAll('_', ' '), node.at);
  return node.done(convert(node));
}
