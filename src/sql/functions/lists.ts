/** The functions of lists and structs that are DuckDB's macros, or that need a check. */
import { listed } from '../../common/names.js';
import { apply, cast, integer, text, type Expr } from '../plan/expr.js';
import { unsupported } from '../refusals.js';
import { constant, fixed, nth, type Arguments, type Spelling } from './arguments.js';

/** What a list's items may be aggregated with. The engine would run any aggregate whose name it is given. */
export const LIST_AGGREGATES: readonly string[] = [
  ...'count sum avg min max median mode first last any_value product string_agg'.split(' '),
  ...'bool_and bool_or stddev_samp stddev_pop var_samp var_pop'.split(' '),
];

function listAggregate(call: Arguments): Expr {
  const name = (constant(call, 1, 'VARCHAR') ?? '').toLowerCase();
  if (!LIST_AGGREGATES.includes(name)) {
    throw unsupported('This aggregate of a list', call.at, `Name one of ${listed(LIST_AGGREGATES)}.`);
  }
  const separator = constant(call, 2, 'VARCHAR');
  return apply('list_aggregate', nth(call, 0), text(name), ...(separator === undefined ? [] : [text(separator)]));
}

function listToString(call: Arguments): Expr {
  const items = cast(nth(call, 0), 'VARCHAR[]');
  const joined = apply('list_aggregate', items, text('string_agg'), text(constant(call, 1, 'VARCHAR') ?? ''));
  return apply('case', apply('=', apply('len', items), integer(0)), text(''), joined);
}

const FIELD: Spelling = {
  least: 2,
  most: 2,
  expand: (call) => apply('.', nth(call, 0), text(constant(call, 1, 'VARCHAR') ?? '')),
};

export const LIST_SPELLINGS: Readonly<Record<string, Spelling>> = {
  '[]': fixed((value, key) => apply('[]', value, key)),
  '.': FIELD,
  struct_extract: FIELD,
  array_length: fixed((list) => apply('array_length', list)),
  list_reverse: fixed((list) => apply('list_reverse', list)),
  list_append: fixed((list, item) => apply('list_concat', list, apply('list_value', item))),
  list_prepend: fixed((item, list) => apply('list_concat', apply('list_value', item), list)),
  array_to_string: { least: 2, most: 2, expand: listToString },
  list_aggregate: { least: 2, most: 3, expand: listAggregate },
  ...Object.fromEntries(
    LIST_AGGREGATES.map((name) => [`list_${name}`, fixed((list) => apply('list_aggregate', list, text(name)))]),
  ),
};
