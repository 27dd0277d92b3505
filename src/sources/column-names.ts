import { closest, fold, listed } from '../common/names.js';
import { SourceError } from './source.js';
import type { Reading } from './reading.js';
import { shown } from './shown.js';

const MAX_COLUMNS = 2000;

/** Without invisible characters and stray spaces. A line break inside a header cell becomes a space. */
export function tidyName(written: string): string {
  return written
    .replace(/[\u200b\ufeff]/g, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .normalize('NFC');
}

/** One file's column names. A column without a name is called after its position, as `column3`. */
export function columnNames(written: readonly string[], file: string): string[] {
  if (written.length > MAX_COLUMNS) {
    throw new SourceError(
      `${shown(file)} has more than ${MAX_COLUMNS} columns.`,
      'Export only the columns that you offer, or state the right `separator`.',
    );
  }
  const seen = new Set<string>();
  return written.map((text, index) => {
    const name = tidyName(text) || `column${index + 1}`;
    if (seen.has(fold(name))) {
      throw new SourceError(
        `${shown(file)} has two columns named ${shown(name)}.`,
        'Rename one: names match in any letter case. If that row is not the header, state `header_row`.',
      );
    }
    seen.add(fold(name));
    return name;
  });
}

/**
 * The columns of several files, matched by name. One that some file lacks is withheld unless the provider allows that,
 * since NULLs in place of a lost column would change answers, and what a row filter lets through, unnoticed.
 */
export function mergeNames(files: readonly { file: string; names: readonly string[] }[], reading: Reading): string[] {
  const all = new Map<string, string>();
  for (const { names } of files) for (const name of names) if (!all.has(fold(name))) all.set(fold(name), name);
  checkStatedColumns([...all.values()], reading);
  if (reading.settings.allow_missing_columns) return [...all.values()];
  for (const { file, names } of files) {
    const held = new Set(names.map(fold));
    for (const [key, name] of all) {
      if (held.has(key)) continue;
      all.delete(key);
      reading.report.withhold(
        name,
        `The column ${shown(name)} is missing from ${shown(file)}, though other files have it.`,
        'Mend that file, or state `allow_missing_columns: true` to read the column as NULL there.',
      );
    }
  }
  return [...all.values()];
}

function checkStatedColumns(names: readonly string[], { settings }: Reading): void {
  const known = new Set(names.map(fold));
  for (const stated of Object.keys(settings.column_types ?? {})) {
    if (known.has(fold(tidyName(stated)))) continue;
    const meant = closest(stated, names);
    throw new SourceError(
      `\`column_types\` names ${shown(stated)}, which the data does not have.`,
      meant === undefined ? `Its columns are ${listed(names)}.` : `Did you mean ${shown(meant)}?`,
    );
  }
}
