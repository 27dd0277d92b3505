import { symlink } from 'node:fs/promises';
import { messageOf } from '../../common/errors.js';
import type { Column } from '../../common/table.js';
import { SourceError } from '../source.js';
import { HALF_WRITTEN } from '../bytes.js';
import { type InputFile, isGlob } from '../find-files.js';
import { type CheckedFiles } from '../manifest.js';
import { readParquet } from '../quote.js';
import { isShortage } from '../errors.js';
import { shown } from '../shown.js';
import type { Converter } from '../converter.js';

export interface ParquetFile extends InputFile {
  /** Its path, or a link to it where DuckDB would take the path for a glob. */
  readonly safePath: string;
  /** Named as DuckDB names them. Files with the same columns share one array. */
  readonly schema: readonly Column[];
  readonly rows: number;
}

/**
 * Reads every value of each file that `earlier` does not vouch for. A damaged page that only some queries reach would
 * otherwise tell a runner, by the failure, where the rows that it filtered for lie.
 */
export async function checkFiles(
  files: readonly InputFile[],
  earlier: readonly CheckedFiles[],
  converter: Converter,
): Promise<ParquetFile[]> {
  const known = new Map(
    earlier.flatMap((it) => it.files.map(({ stamp, schema, rows }) => [stamp, { schema: it.schemas[schema], rows }])),
  );
  const schemas = new Map<string, readonly Column[]>();
  const checked: ParquetFile[] = [];
  for (const file of files) {
    const safePath = isGlob(file.path) || file.path.includes('\\') ? converter.scratchFile('parquet') : file.path;
    if (safePath !== file.path) await symlink(file.path, safePath);
    const step = files.length > 1 ? `checking file ${checked.length + 1} of ${files.length}` : 'checking';
    const { schema = [], rows } = known.get(file.stamp) ?? (await scan(file, safePath, converter, step));
    const key = JSON.stringify(schema);
    if (!schemas.has(key)) schemas.set(key, schema);
    checked.push({ ...file, safePath, rows, schema: schemas.get(key) ?? schema });
  }
  return checked;
}

async function scan(
  file: InputFile,
  path: string,
  converter: Converter,
  step: string,
): Promise<{ schema: Column[]; rows: number }> {
  try {
    const schema = await converter.columnsOf(readParquet(path));
    const sql = `SELECT count(*), max(hash(COLUMNS(*))) FROM ${readParquet(path)}`;
    const [[rows] = []] = await converter.rows(sql, step);
    return { schema, rows: Number(rows) };
  } catch (error) {
    if (isShortage(error) || /Permission denied/.test(messageOf(error))) throw error;
    throw new SourceError(`${shown(file.name)} is not a whole, valid Parquet file.`, HALF_WRITTEN);
  }
}

export function vouchFor(files: readonly ParquetFile[]): CheckedFiles {
  const schemas = [...new Set(files.map(({ schema }) => schema))];
  return { schemas, files: files.map(({ stamp, schema, rows }) => ({ stamp, rows, schema: schemas.indexOf(schema) })) };
}
