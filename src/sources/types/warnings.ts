import type { Column } from '../../common/table.js';
import { readParquet } from '../quote.js';
import type { Reading } from '../reading.js';
import { shown } from '../shown.js';
import type { Judged } from './ambiguity.js';
import { matcher } from './profile.js';

/** A number with a currency, a percent sign or an accountant's minus. */
const DECORATED = /^(?=.*[\p{Sc}%()-])[(\p{Sc} -]*\d[\d.,]*[)\p{Sc}% -]*$/u;
const ID = /^(\+?\d+|[\d .]+)$/;
const SHORTENED = /^\d[.,]\d{1,5}E\+(1[1-9]|[2-9]\d)$/;

/** Says why no spelling fits, where that would surprise. Gives whether the column may be read as text. */
export function explainText({ name, stated, sample, fits }: Judged, { report }: Reading): boolean {
  const tallies = fits.map((fit) => ({ ...fit, matches: sample.filter(matcher(fit.spelling)).length }));
  const [nearest] = tallies.sort((a, b) => b.matches - a.matches);
  if (stated !== undefined) {
    report.withhold(
      name,
      `The column ${shown(name)} is stated to be ${stated}, but holds ${shown(nearest?.misfit ?? '')}.`,
      'Mend the value, list it in `null_values`, or change `column_types`, `date_format` or `decimal_separator`.',
    );
    return false;
  }
  const warn = (looksLike: string, value: string): void =>
    report.warn({
      column: name,
      message: `The column ${shown(name)} looks like ${looksLike}, but is read as text because of ${shown(value)}.`,
      remedy:
        'Mend the values, or list them in `null_values`. If the column is text, make it VARCHAR in `column_types`.',
    });
  const decorated = sample.find((value) => DECORATED.test(value) && !/^-?[\d.,]+$/.test(value));
  const comma = sample.find((value) => value.includes(','));
  const nearlyAll = Math.max(2, Math.min(sample.length - 1, 0.99 * sample.length));
  if (decorated !== undefined && sample.every((value) => DECORATED.test(value) || /^[\d.,]+$/.test(value))) {
    warn('numbers', decorated);
  } else if (comma !== undefined && sample.every((value) => /^-?\d+([.,]\d+)?$/.test(value))) {
    warn('numbers with two kinds of decimal mark', comma);
  } else if (nearest?.misfit !== undefined && nearest.matches >= nearlyAll && !ID.test(nearest.misfit)) {
    warn(nearest.spelling.type, nearest.misfit);
  }
  return true;
}

/** A spreadsheet saves a long id as `1.23457E+15`, and its other digits are gone. */
export function warnOfRoundedIds({ name, sample }: Judged, { report }: Reading): void {
  const shortened = sample.find((value) => SHORTENED.test(value));
  if (shortened === undefined || !sample.every((value) => SHORTENED.test(value) || /^\d+$/.test(value))) return;
  report.warn({
    column: name,
    message: `The column ${shown(name)} holds ${shown(shortened)}, which looks like an id that a spreadsheet rounded.`,
    remedy: 'Export it again from the original, with that column formatted as text.',
  });
}

/** Spaces are part of a text, so `Oslo` and `Oslo ` fall into two groups and never join. */
export async function warnOfStraySpaces(columns: readonly Column[], copy: string, reading: Reading): Promise<void> {
  const examples = columns.map(({ type }, at) =>
    type === 'VARCHAR' ? `min(CASE WHEN c${at} LIKE ' %' OR c${at} LIKE '% ' THEN c${at} END)` : 'min(NULL)',
  );
  const [row = []] = await reading.converter.texts(`SELECT ${examples.join()} FROM ${readParquet(copy)}`);
  columns.forEach(({ name }, at) => {
    const example = row[at];
    if (!example || reading.settings.trim_spaces !== undefined) return;
    reading.report.warn({
      column: name,
      message: `The column ${shown(name)} has values with spaces around them, such as ${shown(example)}.`,
      remedy: 'State `trim_spaces: true` to remove them, or `false` to keep them.',
    });
  });
}
