import { SourceError } from './source.js';
import type { InputFile } from './find-files.js';
import { formatOf } from './formats.js';
import type { Copy, InPlace } from './manifest.js';
import { type ParquetOptions, readParquetFiles } from './parquet/read-parquet.js';
import { Report } from './report.js';
import type { ReadSettings } from '../resources/read-settings.js';
import { shown } from './shown.js';
import { readText } from './text/read-text.js';
import type { Converter } from './converter.js';

/** Reads files on this machine, of any format, as one table. */
export async function readFiles(
  inputs: readonly InputFile[],
  settings: ReadSettings,
  converter: Converter,
  options: ParquetOptions,
): Promise<Copy | InPlace> {
  const reading = { settings, converter, report: new Report(inputs.map(({ name }) => name)) };
  const files = [];
  for (const file of inputs) files.push({ ...file, format: await formatOf(file, settings) });
  for (const { format } of files) reading.report.setting('format', format);
  const parquet = files.find(({ format }) => format === 'parquet');
  const text = files.find(({ format }) => format !== 'parquet');
  if (parquet && text) {
    throw new SourceError(
      `${shown(parquet.name)} is Parquet, but ${shown(text.name)} is not.`,
      'Narrow the glob to files of one kind, such as `*.parquet`.',
    );
  }
  return parquet ? readParquetFiles(files, reading, options) : readText(files, reading);
}
