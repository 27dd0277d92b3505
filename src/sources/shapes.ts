import { createHash, randomUUID } from 'node:crypto';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { type OpenedSource, SourceError } from './source.js';
import { HALF_WRITTEN } from './bytes.js';
import { inColumnGroups } from './column-groups.js';
import { identifier, literal } from './quote.js';
import { Converter } from './converter.js';

const ofNothing = (encoding: 'hex' | 'base64'): string => createHash('sha256').digest(encoding).replaceAll('+', '[+]');

const PERSONAL_KEYS =
  '(first|last|full|sur|given|family|customer|user)[_ ]?name|(customer|user|member|household)[_ ]?id|e-?mail|phone|' +
  'mobile|address|street|\\bdob|birth[_ ]?(date|day)|\\bssn|passport|iban|password';

const SHAPES = {
  sha256Hex: '[0-9a-fA-F]{64}',
  sha256LowerHex: '[0-9a-f]{64}',
  sha256Base64: '[A-Za-z0-9+/]{43}=',
  hashOfNothing: `${ofNothing('hex')}|${ofNothing('base64')}`,
  email: '[^@\\s]+@[^@\\s]+[.][^@\\s]+',
  uuid: '[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}',
  ipAddress: '\\d{1,3}([.]\\d{1,3}){3}',
  json: '(?s)[{].*[}]|\\[.*\\]',
  // As JSON or as DuckDB prints a struct or a map: an e-mail address, or a key that names a person.
  personalField: `(?is)[{\\[].*(\\w@[\\w-]+[.]\\w|(${PERSONAL_KEYS})['"]? ?[:=]).*`,
};

/** How many of a column's values there are, about how many differ, and how many have each shape. */
export type ColumnShapes = Readonly<Record<keyof typeof SHAPES | 'values' | 'distinct', number>>;

interface Workspace {
  readonly cacheDirectory: string;
  readonly memoryLimit?: string | undefined;
}

async function inspect<T>(
  source: OpenedSource,
  { cacheDirectory, memoryLimit = '1GB' }: Workspace,
  work: (converter: Converter) => Promise<T>,
): Promise<T> {
  const scratch = join(cacheDirectory, `work-${randomUUID()}`);
  const options = { folder: scratch, scratch, memoryLimit, signal: new AbortController().signal, onProgress() {} };
  await mkdir(scratch, { mode: 0o700 });
  const found = await Converter.use(options, work).finally(() => rm(scratch, { recursive: true, force: true }));
  if (!source.isIntact()) throw new SourceError('The data changed while it was read.', HALF_WRITTEN, 'transient');
  return found;
}

/** Counts over every row of the named columns. For the provider's eyes only. */
export async function shapesOf(
  source: OpenedSource,
  names: readonly string[],
  workspace: Workspace,
): Promise<ColumnShapes[]> {
  const keys = ['values', 'distinct', ...Object.keys(SHAPES)];
  const counts = names.map(identifier).map((column) => {
    const matches = Object.values(SHAPES).map(
      (it) => `count_if(regexp_full_match(${column}::VARCHAR, ${literal(it)}))`,
    );
    return `[count(${column}), approx_count_distinct(${column}), ${matches.join()}]`;
  });
  const row = await inspect(source, workspace, (converter) =>
    inColumnGroups(
      counts,
      async (group) => (await converter.rows(`SELECT ${group.join()} FROM ${source.relation}`))[0] ?? [],
    ),
  );
  return row.map((cell) => {
    const numbers = Array.isArray(cell) ? cell.map(Number) : [];
    return Object.fromEntries(keys.map((key, at) => [key, numbers[at] ?? 0])) as ColumnShapes;
  });
}

/**
 * Those of the named columns whose every value stands beside one value of `entity`. There are none where each entity
 * has one row, since every unique column would then pass.
 */
export function ownedBy(
  source: OpenedSource,
  entity: string,
  names: readonly string[],
  workspace: Workspace,
): Promise<string[]> {
  const owner = identifier(entity);
  return inspect(source, workspace, async (converter) => {
    const holds = async (test: string): Promise<boolean> => (await converter.rows(`SELECT ${test}`))[0]?.[0] === true;
    const owned: string[] = [];
    if (!(await holds(`count(DISTINCT ${owner}) BETWEEN 2 AND count(${owner}) - 1 FROM ${source.relation}`)))
      return owned;
    for (const name of names) {
      const shared = `FROM ${source.relation} WHERE ${identifier(name)} IS NOT NULL GROUP BY ${identifier(name)}
        HAVING min(${owner}) <> max(${owner}) OR count(${owner}) NOT IN (0, count(*))`;
      if (await holds(`NOT EXISTS (SELECT 1 ${shared})`)) owned.push(name);
    }
    return owned;
  });
}
