import { unescape } from 'node:querystring';
import { fold } from '../common/names.js';
import { tidyName } from './column-names.js';

/** What Hive, Spark and DuckDB write for NULL. */
const NULLS = ['__HIVE_DEFAULT_PARTITION__', 'NULL'];

/** The `key=value` directories in a file's name, but for keys that the file holds itself. NULL is the empty text. */
export function partitionsOf(file: string, ownColumns: readonly string[]): { name: string; value: string }[] {
  const partitions = new Map<string, { name: string; value: string }>();
  for (const directory of file.split('/').slice(0, -1)) {
    const [, key = '', value = ''] = /^([^=]+)=(.*)$/s.exec(directory) ?? [];
    const name = tidyName(unescape(key));
    if (name === '' || ownColumns.some((own) => fold(own) === fold(name))) continue;
    partitions.set(fold(name), { name, value: NULLS.includes(value) ? '' : unescape(value).replaceAll('\0', '') });
  }
  return [...partitions.values()];
}
