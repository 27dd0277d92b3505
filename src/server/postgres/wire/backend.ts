import { printableLines } from '../../../common/format/terminal.js';
import type { Refusal } from '../../../common/refusal.js';
import { withoutTokens } from '../../../common/without-tokens.js';
import { sqlStateOf, StalePlan } from '../errors.js';
import { int16, int32 } from './fields.js';

export interface FieldDescription {
  readonly name: string;
  readonly oid: number;
  readonly length: number;
  readonly modifier: number;
  readonly isBinary: boolean;
}

/** A zero byte would end the string early, and turn the rest into fields of the message. */
function string(text: string): Buffer {
  return Buffer.from(`${text.replaceAll('\0', '\ufffd')}\0`);
}

function message(type: string, parts: readonly Buffer[] = []): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 4);
  return Buffer.concat([Buffer.from(type), int32(length), ...parts]);
}

export const AUTHENTICATION_OK = message('R', [int32(0)]);
export const ASK_FOR_PASSWORD = message('R', [int32(3)]);
export const PARSE_COMPLETE = message('1');
export const BIND_COMPLETE = message('2');
export const CLOSE_COMPLETE = message('3');
export const NO_DATA = message('n');
export const EMPTY_QUERY = message('I');
export const PORTAL_SUSPENDED = message('s');

export function negotiateVersion(unknownOptions: readonly string[]): Buffer {
  return message('v', [int32(3 << 16), int32(unknownOptions.length), ...unknownOptions.map(string)]);
}

export function backendKey(key: Buffer): Buffer {
  return message('K', [key]);
}

export function parameterStatus(name: string, value: string): Buffer {
  return message('S', [string(name), string(value)]);
}

export function readyForQuery(inTransaction: boolean): Buffer {
  return message('Z', [Buffer.from(inTransaction ? 'T' : 'I')]);
}

export function commandComplete(tag: string): Buffer {
  return message('C', [string(tag)]);
}

export function parameterDescription(oids: readonly number[]): Buffer {
  return message('t', [int16(oids.length), ...oids.map(int32)]);
}

export function rowDescription(fields: readonly FieldDescription[]): Buffer {
  const parts = fields.flatMap(({ name, oid, length, modifier, isBinary }) => [
    ...[string(name), int32(0), int16(0)],
    ...[int32(oid), int16(length), int32(modifier), int16(Number(isBinary))],
  ]);
  return message('T', [int16(fields.length), ...parts]);
}

/** A row is written straight into one buffer, since there may be a million of them. */
export function dataRow(values: readonly (Buffer | string | null)[]): Buffer {
  let size = 7;
  for (const value of values) size += 4 + (value === null ? 0 : Buffer.byteLength(value));
  const row = Buffer.allocUnsafe(size);
  let at = row.writeUInt16BE(values.length, row.writeInt32BE(size - 1, row.write('D')));
  for (const value of values) {
    const length = value === null ? -1 : typeof value === 'string' ? row.write(value, at + 4) : value.copy(row, at + 4);
    at = row.writeInt32BE(length, at) + Math.max(length, 0);
  }
  return row;
}

/** psql prints these as they come, and they can quote names that another account chose, or a misplaced token. */
function report(type: 'E' | 'N', fields: Record<string, string | undefined>): Buffer {
  const parts = Object.entries(fields).flatMap(([code, text]) =>
    text ? [string(code + printableLines(withoutTokens(text)))] : [],
  );
  return message(type, [...parts, Buffer.alloc(1)]);
}

export function notice(text: string): Buffer {
  return report('N', { S: 'NOTICE', V: 'NOTICE', C: '00000', M: text });
}

/** `sql` is the text that the refusal's position points into. The protocol counts its characters, from 1. */
export function errorResponse(refusal: Refusal, severity: 'ERROR' | 'FATAL', sql?: string): Buffer {
  const { code, message: text, hint, position } = refusal;
  const P = position && sql !== undefined ? String([...sql.slice(0, position.offset)].length + 1) : undefined;
  const C = sqlStateOf(refusal);
  // JDBC prepares a statement again, unasked, when the error comes from this routine of PostgreSQL's.
  const R = refusal instanceof StalePlan ? 'RevalidateCachedQuery' : undefined;
  return report('E', { S: severity, V: severity, C, M: `${code}: ${text}`, H: hint, P, R });
}
