import { castTo, type Spelling } from './spelling.js';

export type DecimalMark = '.' | ',';

/** Spaces and apostrophes, which group thousands beside either decimal mark. */
const GAPS = " \u00a0\u202f'’";

interface Notation {
  readonly whole: string;
  readonly fraction: string;
  /** SQL for the number as DuckDB reads it. */
  readonly plain: (text: string) => string;
  readonly assumes?: Spelling['assumes'];
}

/** `lenient` takes leading zeros and plus signs, which otherwise mark an id or a phone number. */
function notations(lenient: boolean): Notation[] {
  const digits = lenient ? '\\d+' : '0|[1-9]\\d*';
  const grouped = (mark: DecimalMark, groups: string): Notation => ({
    whole: `(?:${digits}|[1-9]\\d{0,2}(?:[${groups}]\\d{3})+${mark === '.' ? '|[1-9]\\d?(?:,\\d\\d)+,\\d{3}' : ''})`,
    fraction: `[${mark}]`,
    plain: (text) => `translate(${text}, '${mark}−${groups.replace("'", "''")}', '.-')`,
    assumes: { setting: 'decimal_separator', value: mark },
  });
  return [
    { whole: `(?:${digits})`, fraction: '[.]', plain: (text) => text },
    grouped('.', `,${GAPS}`),
    grouped(',', `.${GAPS}`),
  ];
}

/** A DOUBLE keeps any 15 digits, and any number that was printed from one. */
function keepsDigits(plain: string): string {
  const digits = (text: string): string => `trim(regexp_replace(${text}, '[eE].*|\\D', '', 'g'), '0')`;
  const value = `TRY_CAST(${plain} AS DOUBLE)`;
  const isLongId = `regexp_full_match(${plain}, '-?\\d{17,}')`;
  return `CASE WHEN strlen(${plain}) <= 15 THEN true WHEN ${isLongId} THEN false
    ELSE ${digits(plain)} = ${digits(`${value}::VARCHAR`)} END`;
}

/** Whole numbers first, then decimals. The plain ones, which need no setting, lead. */
export function numberSpellings(lenient: boolean): Spelling[] {
  return notations(lenient).flatMap(({ whole, fraction, plain, assumes }): Spelling[] => {
    const minus = assumes ? '-−' : '-';
    const sign = lenient ? `[${minus}+]?` : `[${minus}]?`;
    const decimal = `(?:[${minus}+]?${whole}?${fraction}\\d+|${sign}${whole})`;
    const common = assumes && { assumes };
    return [
      {
        ...common,
        type: 'BIGINT',
        // R writes round numbers as `1e+05`.
        pattern: `${sign}${whole}|${sign}\\d(?:${fraction}\\d{1,14})?e[+](?:0\\d|1[0-4])`,
        convert: (text) => castTo('BIGINT')(plain(text)),
        check: (text) =>
          `CASE WHEN NOT contains(${text}, 'e') THEN true ELSE ${castTo('BIGINT')(plain(text))} = ${castTo('DOUBLE')(plain(text))} END`,
      },
      {
        ...common,
        type: 'DOUBLE',
        // `12E3` is more often a product code than a number: programs write an exponent's sign, or a fraction.
        pattern: `${decimal}(?:[eE][-+]\\d\\d?)?|${sign}\\d${fraction}\\d+[eE][-+]?[12]?\\d\\d?`,
        convert: (text) => castTo('DOUBLE')(plain(text)),
        ...(!lenient && { check: (text: string) => keepsDigits(plain(text)) }),
      },
      { ...common, type: 'DECIMAL', pattern: decimal, convert: plain, digits: plain },
    ];
  });
}
