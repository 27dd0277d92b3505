import { SourceError } from './source.js';
import { firstBytes, HALF_WRITTEN } from './bytes.js';
import type { InputFile } from './find-files.js';
import type { ReadSettings } from '../resources/read-settings.js';
import { shown } from './shown.js';

export type Format = NonNullable<ReadSettings['format']>;

/** First bytes, in hex, of files that people take for data files. */
const UNREADABLE = [
  ['d0cf11e0', 'an .xls workbook, or one with a password', 'Save it as .xlsx or CSV, with no password.'],
  ['28b52ffd', 'packed with Zstandard', 'Unpack it, or pack it with gzip.'],
  ['425a68..3141', 'packed with bzip2', 'Unpack it, or pack it with gzip.'],
  ['fd377a58', 'packed with xz', 'Unpack it, or pack it with gzip.'],
] as const;

/** The stated format, or else what the first bytes prove, or else what the name says. */
export async function formatOf(file: InputFile, settings: ReadSettings): Promise<Format> {
  const start = (await firstBytes(file)).toString('hex');
  if (start === '') throw new SourceError(`${shown(file.name)} is empty.`, HALF_WRITTEN);
  const [, what, remedy] = UNREADABLE.find(([mark]) => new RegExp(`^${mark}`).test(start)) ?? [];
  if (remedy !== undefined) throw new SourceError(`${shown(file.name)} is ${what}.`, remedy);
  if (settings.format !== undefined) return settings.format;
  if (start.startsWith('5041523115') || /\.(parquet|pq)$/i.test(file.name)) return 'parquet';
  if (start.startsWith('504b0304') || /\.xls[xm]$/i.test(file.name)) return 'xlsx';
  return /\.(jsonl?|ndjson)(\.gz)?$/i.test(file.name) || /^(efbbbf)?7b22/.test(start) ? 'jsonl' : 'csv';
}
