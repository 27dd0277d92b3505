import { SourceError } from '../source.js';
import { list, literal } from '../quote.js';
import { shown } from '../shown.js';
import { castTo, type Spelling } from './spelling.js';

const CLOCK = '\\d\\d?:\\d\\d(?::\\d\\d(?:[.]\\d{1,6}0*)?)?';
const HALF_DAY = '(?: ?[AaPp][Mm])?';
const ZONE = '(?: ?(?:Z|UTC|[-+]\\d\\d(?::?\\d\\d)?))';
const CLOCK_FORMATS = ['', ' %H:%M', ' %H:%M:%S', ' %H:%M:%S.%n', ' %I:%M %p', ' %I:%M:%S %p', ' %I:%M:%S.%n %p'];

const ISO = '\\d{4}-\\d\\d-\\d\\d';
const MONTH = '[A-Za-z]{3,9}[.]?';
const WEEKDAY = '(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? )?';
const DAY = '\\d\\d?(?:st|nd|rd|th)?';
const YEAR_LAST = '\\d\\d?[-/.] ?\\d\\d?[-/.] ?\\d{4}';
/** With dots it needs all six digits, since `1.2.10` is a version. */
const SHORT_YEAR = '(?:\\d\\d?[-/]\\d\\d?[-/]\\d\\d|\\d\\d[.]\\d\\d[.]\\d\\d)';

/** Each date's pattern, its formats once its parts are set apart by spaces, and the `date_format` that it assumes. */
const LAYOUTS: readonly (readonly [string, readonly string[], string?])[] = [
  ['\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?', ['%Y %m %d']],
  [YEAR_LAST, ['%d %m %Y'], 'DD/MM/YYYY'],
  [YEAR_LAST, ['%m %d %Y'], 'MM/DD/YYYY'],
  [SHORT_YEAR, ['%d %m %y'], 'DD/MM/YY'],
  [SHORT_YEAR, ['%m %d %y'], 'MM/DD/YY'],
  ['\\d\\d-\\d\\d-\\d\\d', ['%y %m %d'], 'YY-MM-DD'],
  [`${WEEKDAY}${DAY}[-/. ] ?${MONTH}[-/ ,] ?\\d{4}`, ['%d %b %Y', '%d %B %Y']],
  [`${WEEKDAY}${MONTH}[- ]${DAY}[-, ] ?\\d{4}`, ['%b %d %Y', '%B %d %Y']],
  [`${DAY}[-/ ]${MONTH}[-/ ]\\d\\d`, ['%d %b %y', '%d %B %y']],
];

/** `Tue, 5th Mar. 2024, 3:04pm` becomes `5 mar 2024 3:04 pm`. */
function spaced(text: string): string {
  const steps = [
    ['^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ', ''],
    ['(\\d)(?:st|nd|rd|th)', '\\1'],
    ['^(\\w+)[-/., ]+(\\w+)[-/., ]+(\\d+),?t?\\s*', '\\1 \\2 \\3 '],
    ['\\bsept\\b', 'sep'],
    [' ?([ap]m)$', ' \\1'],
  ];
  const replaced = steps.reduce((sql, [from, to]) => `regexp_replace(${sql}, '${from}', '${to}')`, `lower(${text})`);
  return `rtrim(${replaced})`;
}

/** `+02:00` after a time without seconds, or after a space, is more than DuckDB's cast takes. */
function withZone(text: string): string {
  const padded = `regexp_replace(${text}, '([T ]\\d\\d?:\\d\\d)( ?[-+ZU])', '\\1:00\\2')`;
  return castTo('TIMESTAMPTZ')(`regexp_replace(${padded}, ' ([-+Z])', '\\1')`);
}

export const DATE_SPELLINGS: readonly Spelling[] = [
  { type: 'DATE', pattern: ISO, convert: castTo('DATE') },
  { type: 'TIMESTAMP', pattern: `${ISO}(?:[T ]${CLOCK})?`, convert: castTo('TIMESTAMP') },
  { type: 'TIMESTAMP WITH TIME ZONE', pattern: `${ISO}(?:[T ]${CLOCK}${ZONE}?)?`, convert: withZone },
  { type: 'TIME', pattern: '\\d\\d:\\d\\d:\\d\\d(?:[.]\\d{1,6})?', convert: castTo('TIME') },
  ...LAYOUTS.flatMap(([pattern, formats, value]): Spelling[] => {
    const common = value === undefined ? {} : { assumes: { setting: 'date_format', value } as const };
    const parse = (text: string, clocks: readonly string[], type: string): string =>
      `try_strptime(${spaced(text)}, ${list(formats.flatMap((date) => clocks.map((clock) => date + clock)))})::${type}`;
    return [
      { ...common, type: 'DATE', pattern, convert: (text) => parse(text, [''], 'DATE') },
      {
        ...common,
        type: 'TIMESTAMP',
        pattern: `${pattern}(?:(?:T|,? +)${CLOCK}${HALF_DAY})?`,
        convert: (text) => parse(text, CLOCK_FORMATS, 'TIMESTAMP'),
      },
    ];
  }),
];

export const ISO_DATE = new RegExp(`^${ISO}`);

/** A spelling that also takes ISO dates, which a workbook's real dates are read as. */
export function orIso(spelling: Spelling): Spelling {
  const iso = spelling.type === 'DATE' ? ISO : `${ISO}(?:[T ]${CLOCK})?`;
  const convert = (text: string): string =>
    `CASE WHEN regexp_full_match(${text}, ${literal(iso)}) THEN ${castTo(spelling.type)(text)} ELSE ${spelling.convert(text)} END`;
  return { ...spelling, pattern: `${spelling.pattern}|${iso}`, convert };
}

/** Days since 1900, as Excel counts them. From 1 March 1900 on, since it counts a 29 February that never was. */
export const SERIAL_DATE: Spelling = {
  type: 'TIMESTAMP',
  pattern: '(?:6[1-9]|[7-9]\\d|[1-9]\\d{2,4})(?:[.,]\\d+)?',
  convert: (text) =>
    `TRY(TIMESTAMP '1899-12-30' + to_seconds(round(86400 * ${castTo('DOUBLE')(`replace(${text}, ',', '.')`)})))`,
};

/** Each part of a `date_format`: as people write it, as strptime does, and what it matches. */
const PARTS: readonly (readonly [string, string, string])[] = [
  ['YYYY', '%Y', '\\d{4}'],
  ['YY', '%y', '\\d\\d'],
  ['MONTH', '%B', '[A-Za-z]+'],
  ['MON', '%b', '[A-Za-z]{3}'],
  ['MM', '%m', '\\d\\d?'],
  ['DD', '%d', '\\d\\d?'],
  ['HH24', '%H', '\\d\\d?'],
  ['HH12', '%I', '\\d\\d?'],
  ['MI', '%M', '\\d\\d'],
  ['SS', '%S', '\\d\\d'],
  ['FF', '%f', '\\d{1,6}'],
  ['AM', '%p', '[AaPp][Mm]'],
  ['TZH:TZM', '%z', '[-+]\\d\\d(?::?\\d\\d)?'],
];

function strptimeFormat(format: string): string {
  if (format.includes('%')) return format;
  const words = new RegExp(PARTS.map(([word]) => word).join('|'), 'gi');
  return format.replace(words, (found) => PARTS.find(([word]) => word === found.toUpperCase())?.[1] ?? found);
}

/** The order of day, month and year, such as `dmy`. */
export function dateOrder(format: string): string {
  const parts = strptimeFormat(format).match(/%[dmbByY]/g) ?? [];
  return parts.join('').replace(/%/g, '').replace(/b/gi, 'm').toLowerCase();
}

/** The spelling that a `date_format` states. */
export function statedDateSpelling(written: string): Spelling {
  const format = strptimeFormat(written);
  const parts = (format.match(/%.?|[^%]/gs) ?? []).map((token) => {
    if (token.startsWith('%')) return PARTS.find(([, code]) => code === token)?.[2];
    if (/[A-SU-Ya-z]/.test(token)) return undefined;
    return token.replace(/[.*+?^${}()|[\]\\]/, '\\$&');
  });
  if (parts.includes(undefined) || [...dateOrder(format)].sort().join('') !== 'dmy') {
    throw new SourceError(
      `The \`date_format\` ${shown(written)} is not understood.`,
      `Give a day, a month and a year, as in "DD/MM/YYYY" or "%d/%m/%Y". The parts are ${PARTS.map(([word]) => word).join(', ')}.`,
    );
  }
  const type = format.includes('%z') ? 'TIMESTAMP WITH TIME ZONE' : /%[HI]/.test(format) ? 'TIMESTAMP' : 'DATE';
  // With nothing between the parts, only full widths tell where each ends.
  const pattern = /%.%/.test(format) ? parts.join('').replaceAll('\\d\\d?', '\\d\\d') : parts.join('');
  return { type, pattern, convert: (text) => `try_strptime(${text}, ${literal(format)})::${type}` };
}
