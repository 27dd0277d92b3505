import type { ReadSettings } from '../../resources/read-settings.js';
import { DATE_SPELLINGS, dateOrder, orIso, SERIAL_DATE, statedDateSpelling } from './dates.js';
import { numberSpellings } from './numbers.js';
import { castTo, NUMBER, type Spelling } from './spelling.js';

const BOOLEAN: Spelling = {
  type: 'BOOLEAN',
  pattern: 'true|True|TRUE|false|False|FALSE',
  convert: castTo('BOOLEAN'),
};

function agrees({ assumes, type }: Spelling, format: string | undefined, settings: ReadSettings): boolean {
  if (assumes?.setting === 'date_format') {
    return format === undefined || dateOrder(format) === dateOrder(assumes.value);
  }
  const mark = assumes?.value ?? (NUMBER.test(type) ? '.' : undefined);
  return mark === undefined || mark === (settings.decimal_separator ?? mark);
}

/** The spellings of one type. They take more than inference does, but nothing that the type would round. */
function spellingsOf(type: string, dates: readonly Spelling[]): Spelling[] {
  if (type === 'BOOLEAN') return [{ ...BOOLEAN, pattern: '[A-Za-z]{1,5}|[01]' }];
  if (type === 'TIME') return [{ type, pattern: '\\d\\d?:\\d\\d(?::\\d\\d(?:[.]\\d{1,6})?)?', convert: castTo(type) }];
  const numbers = numberSpellings(true);
  if (type === 'DOUBLE') return numbers.filter((spelling) => spelling.type === type);
  if (type === 'BIGINT' || type.startsWith('DECIMAL')) {
    const scale = /,(\d+)/.exec(type)?.[1] ?? 0;
    return numbers.flatMap(({ digits, ...spelling }) => {
      if (digits === undefined) return [];
      const check = (text: string): string => `strlen(rtrim(split_part(${digits(text)}, '.', 2), '0')) <= ${scale}`;
      return [{ ...spelling, type, check, convert: (text: string) => castTo(type)(digits(text)) }];
    });
  }
  return dates.flatMap((spelling): Spelling[] => {
    if (spelling.type === 'TIME' || (spelling.type.endsWith('ZONE') && spelling.type !== type)) return [];
    const convert = (text: string): string => `(${spelling.convert(text)})::${type}`;
    if (type !== 'DATE' || spelling.type === 'DATE') return [{ ...spelling, type, convert }];
    return [{ ...spelling, type, convert, check: (text) => `${convert(text)} = ${spelling.convert(text)}` }];
  });
}

/** The spellings that a column may have, best first. With none it is text. */
export function candidatesFor(stated: string | undefined, settings: ReadSettings): Spelling[] {
  if (stated === 'VARCHAR') return [];
  // Any column of small numbers could be serial dates, so only one that is stated to hold dates is read so.
  const isSerial = settings.date_format?.toLowerCase() === 'excel';
  const format = isSerial ? undefined : settings.date_format;
  const own = format === undefined ? [] : [statedDateSpelling(format)];
  const mixed = format === undefined ? [] : [...own, ...DATE_SPELLINGS.filter(({ assumes }) => assumes)].map(orIso);
  const all = stated
    ? spellingsOf(stated, [...own, ...DATE_SPELLINGS, ...mixed, ...(isSerial ? [orIso(SERIAL_DATE)] : [])])
    : [...own, BOOLEAN, ...numberSpellings(false), ...DATE_SPELLINGS, ...mixed];
  return all.filter((spelling) => agrees(spelling, format, settings));
}
