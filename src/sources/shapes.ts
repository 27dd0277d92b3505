import { createHash, randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { type OpenedSource, SourceError } from './source.js';
import { HALF_WRITTEN } from './bytes.js';
import { identifier, literal } from './quote.js';
import { Converter } from './converter.js';

const ofNothing = (encoding: 'hex' | 'base64'): string => createHash('sha256').digest(encoding).replaceAll('+', '[+]');

const SHAPES = {
  sha256Hex: '[0-9a-fA-F]{64}',
  sha256LowerHex: '[0-9a-f]{64}',
  sha256Base64: '[A-Za-z0-9+/]{43}=',
  hashOfNothing: `${ofNothing('hex')}|${ofNothing('base64')}`,
  email: '[^@\\s]+@[^@\\s]+[.][^@\\s]+',
  uuid: '[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}',
  ipAddress: '\\d{1,3}([.]\\d{1,3}){3}',
};

/** How many of a column's values there are, about how many differ, and how many have each shape. */
export type ColumnShapes = Readonly<Record<keyof typeof SHAPES | 'values' | 'distinct', number>>;

/** Counts over every row of the named columns. For the provider's eyes only. */
export async function shapesOf(
  source: OpenedSource,
  names: readonly string[],
  { cacheDirectory, memoryLimit = '1GB' }: { cacheDirectory: string; memoryLimit?: string | undefined },
): Promise<ColumnShapes[]> {
  const keys = ['values', 'distinct', ...Object.keys(SHAPES)];
  const counts = names.map(identifier).map((column) => {
    const matches = Object.values(SHAPES).map(
      (it) => `count_if(regexp_full_match(${column}::VARCHAR, ${literal(it)}))`,
    );
    return `[count(${column}), approx_count_distinct(${column}), ${matches.join()}]`;
  });
  const scratch = join(cacheDirectory, `work-${randomUUID()}`);
  const options = { folder: scratch, scratch, memoryLimit, signal: new AbortController().signal, onProgress() {} };
  const [row = []] = await Converter.use(options, (converter) =>
    converter.rows(`SELECT ${counts.join()} FROM ${source.relation}`),
  ).finally(() => rm(scratch, { recursive: true, force: true }));
  if (!source.isIntact()) throw new SourceError('The data changed while it was read.', HALF_WRITTEN, 'transient');
  return row.map((cell) => {
    const numbers = Array.isArray(cell) ? cell.map(Number) : [];
    return Object.fromEntries(keys.map((key, at) => [key, numbers[at] ?? 0])) as ColumnShapes;
  });
}
