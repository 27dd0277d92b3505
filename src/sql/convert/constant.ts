import { isLosslessNumber } from 'lossless-json';
import { quoteName } from '../dialects/duckdb/expression.js';
import { unsupported } from '../refusals.js';
import type { Literal } from '../syntax.js';
import { isCastable, TIMESTAMP_TZ } from '../types/type-names.js';
import type { Node } from './node.js';

function integerOf(value: Node): bigint {
  if (isLosslessNumber(value.value('value'))) return BigInt(value.text('value'));
  const halves = value.part('value');
  return (BigInt(halves.text('upper')) << 64n) + BigInt(halves.text('lower'));
}

/** Keeps the leading zeros, from which DuckDB takes the literal's width. */
function decimalText(unscaled: bigint, width: number, scale: number): string {
  const digits = (unscaled < 0n ? -unscaled : unscaled).toString().padStart(width, '0');
  const point = digits.length - scale;
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, point)}.${digits.slice(point)}`;
}

function convertInteger(value: Node): Literal {
  return { kind: 'literal', type: 'INTEGER', text: integerOf(value).toString() };
}

function convertDecimal(value: Node): Literal {
  const info = value.part('type').part('type_info');
  const text = decimalText(integerOf(value), Number(info.text('width')), Number(info.text('scale')));
  return { kind: 'literal', type: 'DECIMAL', text };
}

/** The constants that are supported, by the parser's name for their type. */
const CONSTANTS = new Map<string, (value: Node) => Literal>([
  ['VARCHAR', (value) => ({ kind: 'literal', type: 'VARCHAR', text: value.text('value') })],
  ['BOOLEAN', (value) => ({ kind: 'literal', type: 'BOOLEAN', text: String(value.flag('value')) })],
  ['INTEGER', convertInteger],
  ['BIGINT', convertInteger],
  ['HUGEINT', convertInteger],
  ['DOUBLE', (value) => ({ kind: 'literal', type: 'DOUBLE', text: value.text('value') })],
  ['DECIMAL', convertDecimal],
]);

export function convertConstant(value: Node): Literal {
  if (value.flag('is_null')) return { kind: 'literal', type: 'NULL', text: '' };
  const convert = CONSTANTS.get(value.part('type').text('id'));
  if (!convert) throw unsupported('This kind of constant', value.at, 'Write it as a string and cast it.');
  return convert(value);
}

const SNOWFLAKE_TYPES = new Map([
  ['TIMESTAMP_NTZ', 'TIMESTAMP'],
  ['TIMESTAMP_LTZ', TIMESTAMP_TZ],
  ['TIMESTAMP_TZ', TIMESTAMP_TZ],
  ['BYTEINT', 'TINYINT'],
]);

function typeName(type: Node): string {
  const id = type.text('id');
  if ((type.value('type_info') ?? null) === null) return id;
  const info = type.part('type_info');
  info.text('type');
  if (id === 'DECIMAL') return info.done(`DECIMAL(${info.text('width')},${info.text('scale')})`);
  if (id !== 'UNBOUND') return `${id} with options`;
  const name = info.text('name').toUpperCase();
  const [width = '38', scale = '0'] = info.parts('user_type_modifiers').map((part) => convertConstant(part).text);
  return name === 'NUMBER' ? `DECIMAL(${width},${scale})` : (SNOWFLAKE_TYPES.get(name) ?? name);
}

function convertField(field: Node): string {
  return `${quoteName(field.text('first'))} ${convertType(field.node('second'))}`;
}

export function convertType(type: Node): string {
  const id = type.text('id');
  if (id === 'LIST' || id === 'STRUCT') {
    const info = type.part('type_info');
    info.text('type');
    if (id === 'LIST') return info.done(`${convertType(info.node('child_type'))}[]`);
    return info.done(`STRUCT(${info.parts('child_types').map(convertField).join(', ')})`);
  }
  const name = typeName(type);
  if (!isCastable(name)) throw unsupported(`The type ${name}`, type.at, 'Cast to a number, text, date or time type.');
  return name;
}
