/**
 * The allow-list of scalar functions. Each depends on its arguments alone, or on the time, and fails only in ways that
 * TRY catches. None is a macro, whose copies of its arguments would escape the limit on expansion.
 */

/** How many arguments a function takes: the least and the most. */
export type Arity = readonly [least: number, most: number];

/** All that the binder, the printer and the policies know of one function. */
export interface ScalarFunction {
  readonly name: string;
  readonly arity: Arity;
  /** Which arguments it cannot fail on: any, text alone, or none that are known. */
  readonly total: 'always' | 'on text' | 'no';
  /** It may give a value when an argument is NULL. */
  readonly absorbsNull: boolean;
  /** It may give another value at another time. */
  readonly clock: boolean;
  /** It is written before its one argument, or between its two. */
  readonly operator: boolean;
  /** The part of a date that it takes, if that is what it does. */
  readonly datePart?: string;
  /** Its second argument is a path into JSON. */
  readonly takesPath?: boolean;
}

type Traits = Partial<Omit<ScalarFunction, 'name' | 'arity'>>;

/** One record for each name. A function that states no traits can fail, and is NULL when an argument is. */
function functions(arity: Arity, traits: Traits, ...lines: string[]): ScalarFunction[] {
  const names = lines.join(' ').split(' ');
  const usual = { total: 'no', absorbsNull: false, clock: false, operator: false } as const;
  return names.map((name) => ({ name, arity, ...usual, ...traits }));
}

const OPERATORS = [
  ...functions([1, 2], { operator: true }, '+ -'),
  ...functions([1, 1], { operator: true }, '~'),
  ...functions([2, 2], { operator: true }, '* / // % ** ^ & | << >> || ~~* !~~* ~~~ ^@'),
  ...functions([2, 2], { operator: true, total: 'on text' }, '~~ !~~'),
];

const ANY_TYPE = [
  ...functions([1, Infinity], { absorbsNull: true }, 'greatest least hash'),
  ...functions([1, 1], { absorbsNull: true, total: 'always' }, 'typeof'),
  ...functions([0, Infinity], { absorbsNull: true, total: 'always' }, 'row'),
];

const NUMBERS = [
  ...functions([0, 0], {}, 'pi'),
  ...functions(
    [1, 1],
    {},
    'abs sign ceil ceiling floor sqrt cbrt exp ln log2 log10 bit_count',
    'sin cos tan asin acos atan degrees radians isnan isinf isfinite',
  ),
  ...functions([1, 2], {}, 'round trunc log'),
  ...functions([2, 2], {}, 'mod pow power gcd lcm xor atan2'),
];

const TEXT = [
  ...functions([1, 1], { total: 'on text' }, 'lower upper length len md5 sha1 sha256'),
  ...functions([1, 2], { total: 'on text' }, 'trim ltrim rtrim'),
  ...functions([2, 2], { total: 'on text' }, 'starts_with ends_with contains strpos'),
  ...functions(
    [1, 1],
    {},
    'lcase ucase char_length character_length strlen octet_length reverse ascii unicode chr strip_accents',
    'nfc_normalize url_encode regexp_escape md5_number hex to_hex unhex from_hex base64 to_base64 from_base64 encode',
  ),
  ...functions([1, 2], {}, 'decode'),
  ...functions([2, 2], {}, 'left right position instr prefix suffix levenshtein'),
  ...functions([2, 3], {}, 'substr substring jaro_winkler_similarity regexp_matches regexp_full_match'),
  ...functions([2, 4], {}, 'regexp_extract regexp_extract_all'),
  ...functions([3, 3], {}, 'replace translate'),
  ...functions([3, 4], {}, 'regexp_replace'),
  ...functions([1, Infinity], { absorbsNull: true }, 'concat'),
  ...functions([2, Infinity], { absorbsNull: true }, 'concat_ws'),
  ...functions([2, 2], { absorbsNull: true }, 'string_split str_split split string_to_array'),
  ...functions([2, 3], { absorbsNull: true }, 'string_split_regex regexp_split_to_array'),
];

const DATES = [
  ...functions([0, 0], { clock: true, total: 'always' }, 'now today'),
  ...functions([1, 2], { clock: true }, 'age'),
  ...functions(
    [1, 1],
    {},
    'year month day hour minute second millisecond microsecond quarter week decade century millennium epoch',
    'dayofweek dayofyear isodow isoyear yearweek',
  ).map((entry) => ({ ...entry, datePart: entry.name })),
  ...functions([1, 1], { datePart: 'day' }, 'dayofmonth'),
  ...functions([1, 1], { datePart: 'dayofweek' }, 'weekday'),
  ...functions([1, 1], { datePart: 'week' }, 'weekofyear'),
  ...functions(
    [1, 1],
    {},
    'dayname monthname last_day epoch_ms epoch_us to_timestamp',
    'to_years to_quarters to_months to_weeks to_days to_hours to_minutes to_seconds to_milliseconds to_microseconds',
    'to_decades to_centuries to_millennia',
  ),
  ...functions([1, 2], {}, 'timezone'),
  ...functions([1, 3], {}, 'make_date'),
  ...functions([1, 6], {}, 'make_timestamp'),
  ...functions([2, 2], {}, 'date_part date_trunc strftime strptime try_strptime'),
  ...functions([3, 3], {}, 'date_diff date_sub make_time'),
];

const LISTS = [
  ...functions([1, 1], {}, 'list_distinct list_unique flatten'),
  ...functions([1, 2], {}, 'list_reverse_sort'),
  ...functions([2, 2], { absorbsNull: true }, 'list_has_any list_has_all list_intersect'),
  ...functions([1, 3], {}, 'list_sort'),
  ...functions([2, 2], {}, 'array_extract list_extract'),
  ...functions([0, Infinity], { absorbsNull: true }, 'list_value list_concat'),
  ...functions([2, 2], { absorbsNull: true }, 'list_contains list_position'),
  ...functions([3, 4], { absorbsNull: true }, 'array_slice list_slice'),
];

/** None of these walks a document by recursion, which one that is nested deeply enough would turn into a crash. */
const JSON_FUNCTIONS = [
  ...functions([1, 1], {}, 'json_valid'),
  ...functions([1, 2], { takesPath: true }, 'json_keys json_type json_array_length'),
  ...functions([2, 2], { takesPath: true }, 'json_extract json_extract_string json_exists'),
];

export const SCALARS: ReadonlyMap<string, ScalarFunction> = new Map(
  [...OPERATORS, ...ANY_TYPE, ...NUMBERS, ...TEXT, ...DATES, ...LISTS, ...JSON_FUNCTIONS].map((entry) => [
    entry.name,
    entry,
  ]),
);

export const SCALAR_SYNONYMS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    datepart: 'date_part',
    datetrunc: 'date_trunc',
    datediff: 'date_diff',
    datesub: 'date_sub',
    get_current_timestamp: 'now',
    current_timestamp: 'now',
    current_date: 'today',
    regexp_like: 'regexp_full_match',
    startswith: 'starts_with',
    endswith: 'ends_with',
    '->': 'json_extract',
    '->>': 'json_extract_string',
    array_construct: 'list_value',
    array_contains: 'list_contains',
    list_has: 'list_contains',
    array_position: 'list_position',
    array_distinct: 'list_distinct',
    array_sort: 'list_sort',
    array_concat: 'list_concat',
    array_cat: 'list_concat',
    list_cat: 'list_concat',
    array_append: 'list_append',
    array_prepend: 'list_prepend',
    list_aggr: 'list_aggregate',
  }),
);
