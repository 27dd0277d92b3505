import { messageOf } from '../../common/errors.js';
import { SourceError } from '../source.js';
import { literal } from '../quote.js';
import { shown } from '../shown.js';
import type { Converter } from '../converter.js';

/** A column with decimals of more than 38 digits, which DuckDB reads as DOUBLE. */
export interface WideDecimal {
  readonly column: string;
  readonly precision: number;
  /** DuckDB gives wrong numbers unless each value takes a multiple of eight bytes. */
  readonly isMisread: boolean;
}

/** Also where they lie inside a struct, a list or a map. */
export async function wideDecimalsOf(path: string, converter: Converter): Promise<WideDecimal[]> {
  const [, ...fields] = await converter.texts(`SELECT name, num_children::VARCHAR, type_length::VARCHAR,
    coalesce(nullif(regexp_extract(logical_type, '^Decimal.*precision=(\\d+)', 1), ''), precision::VARCHAR), type
    FROM parquet_schema(${literal(path)})`);
  const found: WideDecimal[] = [];
  let column = '';
  /** The fields still to come of the present column. They are listed depth first. */
  let left = 0;
  for (const [name, children, bytes, precision, type] of fields) {
    if (left === 0) [column, left] = [name ?? '', 1];
    left += Number(children) - 1;
    const isMisread = type !== 'FIXED_LEN_BYTE_ARRAY' || Number(bytes) % 8 !== 0;
    if (Number(precision) > 38) found.push({ column, precision: Number(precision), isMisread });
  }
  return found;
}

/** The error for a valid file that uses a part of the format which DuckDB lacks, if that is why it failed. */
export function unsupportedIn(file: string, error: unknown): SourceError | undefined {
  const message = messageOf(error);
  const say = (what: string, how: string): SourceError =>
    new SourceError(`${shown(file)} ${what}, which cannot be read.`, `Write it again ${how}.`);
  const codec = /Unsupported compression codec "(\w+)"/.exec(message)?.[1];
  if (codec !== undefined) return say(`is compressed with ${codec}`, 'with Snappy, Zstandard, gzip, Brotli or LZ4_RAW');
  if (message.includes('BYTE_STREAM_SPLIT encoding is only')) {
    return say('has the encoding BYTE_STREAM_SPLIT on a column that is not FLOAT or DOUBLE', 'without that encoding');
  }
  if (/is encrypted/.test(message)) return say('uses Parquet encryption', 'without encryption');
  const other = /(?:Unsupported|Unimplemented|Not implemented Error:) [^\n/]{1,120}/i.exec(message)?.[0];
  return other === undefined || /HTTP/.test(message)
    ? undefined
    : say(`uses a part of Parquet (${other.trim()})`, "with its writer's default settings");
}
