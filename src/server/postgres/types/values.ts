import type { ParameterValue } from '../../../sql/parameters.js';
import { ProtocolError, SqlStateRefusal } from '../errors.js';
import { utf8 } from '../wire/fields.js';
import { quoted, readArrayBinary, readArrayText } from './arrays.js';
import type { WireType } from './columns.js';
import { TEXT, type Scalar } from './scalars.js';

/** A parameter as it was bound. A list keeps its items, for `= ANY($1)`. */
export interface BoundValue {
  readonly value: ParameterValue;
  readonly items?: readonly ParameterValue[];
}

/** The narrowest DECIMAL that holds all these numbers. Past 38 digits it is DOUBLE, as for a written constant. */
function decimalFor(numbers: readonly (string | null)[]): string {
  let [whole, scale] = [1, 0];
  for (const number of numbers) {
    if (number !== null && !/\d$/.test(number)) return 'DOUBLE';
    const [before = '', after = ''] = (number ?? '').replace(/^-?0?/, '').split('.');
    [whole, scale] = [Math.max(whole, before.length), Math.max(scale, after.length)];
  }
  return whole + scale > 38 ? 'DOUBLE' : `DECIMAL(${whole + scale},${scale})`;
}

function engineTypeOf({ engineTypes: [type = 'VARCHAR'] }: Scalar, texts: readonly (string | null)[]): string {
  return type === 'DECIMAL' ? decimalFor(texts) : type;
}

/** Text stays a bare string, which takes its type from where it stands, as a quoted constant does. */
function typed(type: string, text: string | null): ParameterValue {
  return type === 'VARCHAR' ? text : { type, text };
}

export function boundValue({ scalar, isArray }: WireType, texts: readonly (string | null)[] | null): BoundValue {
  const type = engineTypeOf(scalar, texts ?? []);
  if (!isArray) return { value: typed(type, texts?.[0] ?? null) };
  const text = texts && `[${texts.map((item) => (item === null ? 'NULL' : quoted(item))).join(', ')}]`;
  return { value: { type: `${type}[]`, text }, items: texts?.map((item) => typed(type, item)) ?? [null] };
}

function readTexts({ scalar, isArray }: WireType, bytes: Buffer, isBinary: boolean): (string | null | undefined)[] {
  if (isBinary) {
    const items = isArray ? readArrayBinary(bytes) : [bytes];
    return items?.map((item) => item && scalar.fromBinary(item)) ?? [undefined];
  }
  const text = utf8(bytes);
  const items = text === undefined ? undefined : isArray ? readArrayText(text) : [text];
  return items?.map((item) => (item === null ? null : scalar.fromText(item))) ?? [undefined];
}

/** Reads the parameter `$number`. One of a type that is not known here can come as text alone. */
export function readValue(
  number: number,
  given: WireType | undefined,
  bytes: Buffer | null,
  isBinary: boolean,
): BoundValue {
  const type = given ?? { scalar: TEXT, isArray: false };
  if (bytes === null) return boundValue(type, null);
  try {
    const texts = given || !isBinary ? readTexts(type, bytes, isBinary) : [undefined];
    if (texts.every((text) => text !== undefined)) return boundValue(type, texts);
  } catch (error) {
    if (!(error instanceof ProtocolError)) throw error;
  }
  const what = given ? `a valid ${type.scalar.sqlName}${type.isArray ? '[]' : ''}` : 'of a supported type';
  const hint = 'Correct it, or bind it as text and CAST it.';
  throw new SqlStateRefusal(isBinary ? '22P03' : '22P02', 'INVALID_ARGUMENT', `$${number} is not ${what}.`, hint);
}
