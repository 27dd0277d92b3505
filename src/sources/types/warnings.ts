import type { Column } from '../../common/table.js';
import { inColumnGroups } from '../column-groups.js';
import { list, readParquet } from '../quote.js';
import type { Reading } from '../reading.js';
import { shown } from '../shown.js';
import type { Judged } from './ambiguity.js';
import { DATE_SPELLINGS, ISO_DATE } from './dates.js';
import { matcher, PLACEHOLDERS } from './profile.js';

/** A number with a currency, a percent sign or an accountant's minus. */
const DECORATED = /^(?=.*[\p{Sc}%()-])[(\p{Sc} -]*\d[\d.,]*[)\p{Sc}% -]*$/u;
const ID = /^(\+?\d+|[\d .]+)$/;
const SHORTENED = /^\d[.,]\d{1,5}E\+(1[1-9]|[2-9]\d)$/;

const DATE_MATCHERS = DATE_SPELLINGS.filter(({ type }) => type !== 'TIME').map(matcher);
const NULL_LIKE = [...PLACEHOLDERS.filter(Boolean), '\\\\N', '(null)', '<null>', '<NA>', '<nil>', 'undefined'];

const ID_NAME = /\b(id|uid|key|no|nr|number|code|zip|postcode|phone|sku)\b|(user|customer|member)id\b/;
const DATE_NAME =
  /date|datum|dato|fecha|\b(day|time|timestamp|month|week|dob|since|start|end|when|at|on|dt)\b|birth|expir|signup/;
const AMOUNT_NAME =
  /\b(amount|price|cost|salary|income|revenue|sales|spend|count|total|ms|secs?|seconds|views|clicks)\b/;

const isDate = (value: string): boolean => DATE_MATCHERS.some((matches) => matches(value));
const isSerial = (value: string, from = 10_000, to = 60_000): boolean =>
  /^\d{5}([.,]\d+)?$/.test(value) && parseInt(value) >= from && parseInt(value) <= to;

/** `signupDate` and `signup_date` as `signup date`. */
function wordsOf(name: string): string {
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase();
}

/** As text, dates in two spellings would compare and sort wrongly. Gives whether the column was withheld for that. */
function withholdMixedDates({ name, sample, fits }: Judged, { report }: Reading): boolean {
  const values = [...sample, ...fits.flatMap(({ misfit }) => misfit ?? [])];
  if (!values.every((value) => isDate(value) || isSerial(value))) return false;
  const [iso, other] = [values.find((it) => ISO_DATE.test(it)), values.find((it) => !ISO_DATE.test(it))];
  if (iso === undefined || other === undefined) return false;
  const setting = isSerial(other)
    ? '`date_format: excel` and make it DATE in `column_types`'
    : `the \`date_format\` of ${shown(other)}`;
  report.withhold(
    name,
    `The column ${shown(name)} has dates in two spellings, such as ${shown(iso)} and ${shown(other)}.`,
    `A spreadsheet that took only some for dates may have swapped their day and month. If it did not, state ${setting} to read both. To keep the text, make it VARCHAR in \`column_types\`.`,
  );
  return true;
}

/** Says why no spelling fits, where that would surprise. Gives whether the column may be read as text. */
export function explainText(column: Judged, reading: Reading): boolean {
  const { name, stated, sample, fits } = column;
  const { report } = reading;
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
  if (withholdMixedDates(column, reading)) return false;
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
  } else if (nearest?.misfit !== undefined && sample.length > 1 && sample.filter(isDate).length >= sample.length / 2) {
    warn('dates', nearest.misfit);
  }
  return true;
}

/** A spreadsheet saves a long id as `1.23457E+15`, and its other digits are gone. */
function warnOfRoundedIds({ name, sample }: Judged, { report }: Reading): void {
  const shortened = sample.find((value) => SHORTENED.test(value));
  if (shortened === undefined || !sample.every((value) => SHORTENED.test(value) || /^\d+$/.test(value))) return;
  report.warn({
    column: name,
    message: `The column ${shown(name)} holds ${shown(shortened)}, which looks like an id that a spreadsheet rounded.`,
    remedy: 'Export it again from the original, with that column formatted as text.',
  });
}

/** Says where a column of numbers is more likely one of ids or dates that some program has spoiled. */
export function warnOfNumbers(column: Judged, reading: Reading): void {
  const { name, sample } = column;
  const [words, example = ''] = [wordsOf(name), sample[0]];
  const warn = (message: string, remedy: string): void => reading.report.warn({ column: name, message, remedy });
  warnOfRoundedIds(column, reading);
  if (ID_NAME.test(words)) {
    const decimal = sample.find((value) => /[.,]0{1,2}$/.test(value));
    if (decimal === undefined || !sample.every((value) => /^\d+([.,]0{1,2})?$/.test(value))) return;
    return warn(
      `The column ${shown(name)} holds ids written as decimals, such as ${shown(decimal)}, which will not match the same ids as text.`,
      'Make it BIGINT in `column_types`.',
    );
  }
  const isNamed = DATE_NAME.test(words) && sample.length > 0 && sample.every((value) => isSerial(value));
  const isRecent = sample.length > 1 && sample.every((value) => isSerial(value, 40_000, 48_000));
  if (AMOUNT_NAME.test(words) || !(isNamed || isRecent)) return;
  const day = new Date(Date.UTC(1899, 11, 30 + parseInt(example))).toISOString().slice(0, 10);
  warn(
    `The column ${shown(name)} is read as numbers, but looks like Excel's serial dates: ${example} would be ${day}.`,
    'State `date_format: excel`, and make it DATE or TIMESTAMP in `column_types`. If it holds numbers, state their type there.',
  );
}

/** Says where texts would group and join otherwise than was meant: `Oslo` and `Oslo ` never match, and two `NULL` do. */
export async function warnOfTexts(columns: readonly Column[], copy: string, reading: Reading): Promise<void> {
  const { converter, settings, report } = reading;
  const examples = columns.flatMap(({ type }, at) =>
    [`c${at} LIKE ' %' OR c${at} LIKE '% '`, `strlen(c${at}) < 10 AND list_contains(${list(NULL_LIKE)}, c${at})`].map(
      (test) => (type === 'VARCHAR' ? `min(CASE WHEN ${test} THEN c${at} END)` : 'min(NULL)'),
    ),
  );
  const row = await inColumnGroups(
    examples,
    async (group) => (await converter.texts(`SELECT ${group.join()} FROM ${readParquet(copy)}`))[0] ?? [],
  );
  for (const { name } of columns) {
    const [spaced, placeholder] = row.splice(0, 2);
    if (spaced && settings.trim_spaces === undefined) {
      report.warn({
        column: name,
        message: `The column ${shown(name)} has values with spaces around them, such as ${shown(spaced)}.`,
        remedy: 'State `trim_spaces: true` to remove them, or `false` to keep them.',
      });
    }
    if (placeholder && settings.null_values === undefined) {
      report.warn({
        column: name,
        message: `The column ${shown(name)} holds ${shown(placeholder)}, which is read as text, so it counts and joins as a value.`,
        remedy: 'List it in `null_values` if it means no value, or state `null_values: []` if it is one.',
      });
    }
  }
}
