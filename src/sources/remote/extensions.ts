import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { SourceError } from '../source.js';
import { firstLine } from '../errors.js';
import { literal } from '../quote.js';
import type { Converter } from '../converter.js';

export type Extension = 'httpfs' | 'postgres_scanner';

/** Prefers this DuckDB's version, as a folder that pip or DuckDB filled may hold several. */
async function findIn(folder: string, extension: Extension, version: string): Promise<string> {
  const names = await readdir(folder, { recursive: true });
  const found = names.filter((name) => name.split(/[/\\]/).at(-1) === `${extension}.duckdb_extension`);
  const best = found.find((name) => name.includes(version)) ?? found[0];
  if (best === undefined) throw new Error(`the folder holds no ${extension}.duckdb_extension`);
  return join(folder, best);
}

/** Loads from the operator's folder. With none, DuckDB installs it once into `installFolder`. Both check signatures. */
export async function loadExtension(
  converter: Converter,
  extension: Extension,
  folder: string | undefined,
  installFolder: string,
): Promise<void> {
  const [[version] = []] = await converter.texts('SELECT version()');
  try {
    await converter.rows(
      folder === undefined
        ? `SET extension_directory = ${literal(installFolder)}; INSTALL ${extension}; LOAD ${extension}`
        : `LOAD ${literal(await findIn(folder, extension, version ?? ''))}`,
    );
  } catch (error) {
    throw new SourceError(
      `DuckDB's ${extension} extension could not be loaded: ${firstLine(error)}`,
      `Ask the operator to name, with --extensions, a folder that holds it for DuckDB ${version}.`,
      'transient',
    );
  }
}
