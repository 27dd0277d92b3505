/** Functions that are spelled out in terms of others: Snowflake's, DuckDB's macros, and those that need a check. */
import { plural } from '../../common/counts.js';
import { assertDefined } from '../../common/errors.js';
import { Refusal } from '../../common/refusal.js';
import { allOf, apply, cast, integer, NULL, onlyIf, text, type Expr } from '../plan/expr.js';
import { unsupported } from '../refusals.js';
import { isCastable } from '../types/type-names.js';
import { constant, fixed, nth, type Arguments, type Spelling } from './arguments.js';
import { strftimeFormat } from './date-format.js';
import { JSON_SPELLINGS } from './json.js';
import { LIST_SPELLINGS } from './lists.js';

/** TO_DATE and its kin: a cast, or with a format a parse. */
function toTemporal(type: string, lenient: boolean): Spelling {
  const expand = (call: Arguments): Expr => {
    const format = constant(call, 1, 'VARCHAR');
    if (format === undefined) return cast(nth(call, 0), type, lenient);
    const parsed = apply(lenient ? 'try_strptime' : 'strptime', nth(call, 0), text(strftimeFormat(format, call.at)));
    return cast(parsed, type, lenient);
  };
  return { least: 1, most: 2, expand };
}

function toText(call: Arguments): Expr {
  const format = constant(call, 1, 'VARCHAR');
  if (format === undefined) return cast(nth(call, 0), 'VARCHAR');
  return apply('strftime', nth(call, 0), text(strftimeFormat(format, call.at)));
}

function toNumber(lenient: boolean): Spelling {
  const expand = (call: Arguments): Expr => {
    const type = `DECIMAL(${constant(call, 1, 'INTEGER') ?? 38},${constant(call, 2, 'INTEGER') ?? 0})`;
    if (!isCastable(type))
      throw unsupported(`The type ${type}`, call.at, 'Give a precision up to 38 and a scale within it.');
    return cast(nth(call, 0), type, lenient);
  };
  return { least: 1, most: 3, expand };
}

function sha2(call: Arguments): Expr {
  const bits = constant(call, 1, 'INTEGER') ?? '256';
  if (bits !== '256') throw unsupported(`SHA2 with ${bits} bits`, call.at, 'Use SHA2(x, 256).');
  return apply('sha256', cast(nth(call, 0), 'VARCHAR'));
}

/** With one argument it is DuckDB's DECODE, from bytes to text. Snowflake's matches NULL with NULL. */
function decode(call: Arguments): Expr {
  const [, ...rest] = call.all;
  if (rest.length < 2) return apply('decode', ...call.all.slice(0, 1), ...rest);
  const otherwise = rest.length % 2 === 1 ? rest.splice(-1) : [NULL];
  const checks = rest.map((expr, index) => (index % 2 === 0 ? apply('is_not_distinct', nth(call, 0), expr) : expr));
  return { kind: 'apply', name: 'case', args: [...checks, ...otherwise] };
}

const CALENDAR_UNITS = ['year', 'quarter', 'month', 'week', 'day'];
const CLOCK_UNITS = ['hour', 'minute', 'second', 'millisecond', 'microsecond'];

/** As in Snowflake, a DATE stays a DATE when whole days or more are added. */
function dateAdd(call: Arguments): Expr {
  const unit = constant(call, 0, 'VARCHAR') ?? '';
  if (![...CALENDAR_UNITS, ...CLOCK_UNITS].includes(unit)) throw unsupported(`DATEADD of ${unit}`, call.at);
  const start = nth(call, 2);
  const isCalendar = CALENDAR_UNITS.includes(unit);
  const sum = apply('+', start, apply(`to_${unit}s`, cast(nth(call, 1), isCalendar ? 'INTEGER' : 'BIGINT')));
  return isCalendar ? apply('cast_like', sum, start) : sum;
}

function splitPart(value: Expr, separator: Expr, position: Expr): Expr {
  const given = allOf([value, separator, position].map((argument) => apply('is_not_null', argument)));
  const part = apply('array_extract', apply('string_split', value, separator), position);
  return onlyIf(given, apply('coalesce', part, text('')));
}

/** The engine's memory limit does not cover a string while it is built, so one of over 32,767 characters fails. */
function ifShort(length: Expr, count: Expr): Expr {
  return onlyIf(apply('is_not_null', cast(length, 'SMALLINT')), count);
}

function padding(name: string): Spelling {
  const expand = (call: Arguments): Expr =>
    apply(name, nth(call, 0), cast(nth(call, 1), 'SMALLINT'), call.all[2] ?? text(' '));
  return { least: 2, most: 3, expand };
}

/** A bad pattern here raises an error that TRY does not catch, so it has to be known from the text. */
function likeWithEscape(name: string): Spelling {
  const expand = (call: Arguments): Expr => {
    const [pattern = '', escape = ''] = [1, 2].map((index) => constant(call, index, 'VARCHAR'));
    const dangles = escape !== '' && pattern.replaceAll(escape + escape, '_').endsWith(escape);
    if (Buffer.byteLength(escape) <= 1 && !dangles) return apply(name, ...call.all);
    const message = 'ESCAPE takes one ASCII character, and the pattern may not end with it.';
    throw new Refusal('INVALID_ARGUMENT', message, 'Correct the pattern or the escape character.', call.at);
  };
  return { least: 3, most: 3, expand };
}

const ZERO = integer(0);
const divideOrZero = (a: Expr, b: Expr, isZero: Expr): Expr =>
  apply('case', allOf([isZero, apply('is_not_null', a)]), ZERO, apply('/', a, b));

const SPELLINGS: ReadonlyMap<string, Spelling> = new Map(
  Object.entries<Spelling>({
    ...JSON_SPELLINGS,
    ...LIST_SPELLINGS,
    current_account: { least: 0, most: 0, expand: ({ account }) => text(account) },
    iff: fixed((condition, yes, no) => apply('case', condition, yes, no)),
    nvl: fixed((value, otherwise) => apply('coalesce', value, otherwise)),
    nvl2: fixed((value, yes, no) => apply('case', apply('is_not_null', value), yes, no)),
    nullif: fixed((a, b) => apply('case', apply('=', a, b), NULL, a)),
    zeroifnull: fixed((value) => apply('coalesce', value, ZERO)),
    nullifzero: fixed((value) => apply('case', apply('=', value, ZERO), NULL, value)),
    equal_null: fixed((a, b) => apply('is_not_distinct', a, b)),
    div0: fixed((a, b) => divideOrZero(a, b, apply('=', b, ZERO))),
    div0null: fixed((a, b) => divideOrZero(a, b, apply('=', apply('coalesce', b, ZERO), ZERO))),
    split_part: fixed(splitPart),
    repeat: fixed((value, count) => apply('repeat', value, ifShort(apply('*', apply('length', value), count), count))),
    lpad: padding('lpad'),
    rpad: padding('rpad'),
    like_escape: likeWithEscape('like_escape'),
    not_like_escape: likeWithEscape('not_like_escape'),
    ilike_escape: likeWithEscape('ilike_escape'),
    not_ilike_escape: likeWithEscape('not_ilike_escape'),
    date_add: fixed((date, interval) => apply('+', date, interval)),
    dateadd: { least: 3, most: 3, expand: dateAdd },
    decode: { least: 1, most: 1000, expand: decode },
    sha2: { least: 1, most: 2, expand: sha2 },
    to_char: { least: 1, most: 2, expand: toText },
    to_varchar: { least: 1, most: 2, expand: toText },
    to_date: toTemporal('DATE', false),
    try_to_date: toTemporal('DATE', true),
    to_timestamp_ntz: toTemporal('TIMESTAMP', false),
    try_to_timestamp: toTemporal('TIMESTAMP', true),
    to_number: toNumber(false),
    to_decimal: toNumber(false),
    try_to_number: toNumber(true),
    try_to_decimal: toNumber(true),
    to_double: fixed((value) => cast(value, 'DOUBLE')),
    try_to_double: fixed((value) => cast(value, 'DOUBLE', true)),
  }),
);

export const SPELLED_OUT: ReadonlySet<string> = new Set(SPELLINGS.keys());

export function wrongArity(name: string, least: number, most: number, at: number): Refusal {
  const expected = least === most ? `${least}` : most === Infinity ? `${least} or more` : `${least} to ${most}`;
  const message = `${name.toUpperCase()} takes ${expected} ${plural(most, 'argument')}.`;
  return new Refusal('INVALID_ARGUMENT', message, 'Correct the call. docs/sql.md lists the functions.', at);
}

export function spellOut(name: string, call: Arguments): Expr {
  const { least, most, expand } = assertDefined(SPELLINGS.get(name), `the spelling of ${name}`);
  if (call.all.length < least || call.all.length > most) throw wrongArity(name, least, most, call.at);
  const expr = expand(call);
  return expr.kind === 'literal' ? expr : { ...expr, at: call.at };
}
