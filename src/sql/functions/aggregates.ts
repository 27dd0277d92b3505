import type { Arity } from './scalars.js';

/**
 * How an aggregate can fail on its input.
 * - `never`: it only counts, compares or copies.
 * - `adds`: it adds numbers exactly, so very wide ones can overflow.
 * - `multiplies`: it squares floating-point numbers, and fails where that is not finite.
 */
export type AggregateRisk = 'never' | 'adds' | 'multiplies';

/**
 * What an aggregate's result tells of the values that went into it.
 * - `count`: how many there are, and nothing of what they are.
 * - `blend`: every value is blended with the others.
 * - `product`: the products of its two arguments are blended.
 * - `order`: it is the value that stands at a place in their order.
 * - `rank`: it is the place at which a row stands.
 * - `value`: it can be one row's own value.
 */
export type Disclosure = 'count' | 'blend' | 'product' | 'order' | 'rank' | 'value';

/** All that the binder and the policies know of one aggregate or window function. */
export interface AggregateFunction {
  readonly name: string;
  /** How many leading arguments are values of rows. */
  readonly arity: Arity;
  /** How many constants may follow them. Those of a window function are row counts. */
  readonly constants: number;
  readonly risk: AggregateRisk;
  readonly discloses: Disclosure;
  /** Where it can stand: only with OVER, only without, or both. */
  readonly over: 'required' | 'forbidden' | 'optional';
}

type Traits = Partial<Omit<AggregateFunction, 'name' | 'risk'>>;

/** One record for each name. A function that states no traits takes one value, and can disclose it. */
function functions(names: string, risk: AggregateRisk, traits: Traits = {}): AggregateFunction[] {
  const usual = { arity: [1, 1], constants: 0, discloses: 'value', over: 'optional' } as const;
  return names.split(' ').map((name) => ({ name, risk, ...usual, ...traits }));
}

const PAIRED: Traits = { arity: [2, 2], discloses: 'product' };
const RANKING: Traits = { arity: [0, 0], discloses: 'rank', over: 'required' };

/** The allow-list of aggregate and window functions. */
export const AGGREGATES: ReadonlyMap<string, AggregateFunction> = new Map(
  [
    // With no value it is COUNT(*), and with several it is COUNT(DISTINCT a, b).
    ...functions('count', 'never', { arity: [0, 32], discloses: 'count' }),
    ...functions('count_if approx_count_distinct', 'never', { discloses: 'count' }),
    ...functions('grouping', 'never', { arity: [1, 32], discloses: 'count', over: 'forbidden' }),
    ...functions('remainder', 'never', { arity: [0, 0], discloses: 'count', over: 'forbidden' }),
    ...functions('sum avg', 'adds', { discloses: 'blend' }),
    ...functions('stddev stddev_samp stddev_pop variance var_samp var_pop', 'multiplies', { discloses: 'blend' }),
    ...functions('min max', 'never', { discloses: 'order' }),
    ...functions('quantile_disc', 'never', { constants: 1, discloses: 'order' }),
    ...functions('median', 'adds', { discloses: 'order' }),
    ...functions('quantile_cont', 'adds', { constants: 1, discloses: 'order' }),
    ...functions('any_value first last mode list bool_and bool_or bit_and bit_or bit_xor', 'never'),
    ...functions('arg_min arg_max', 'never', { arity: [2, 2] }),
    ...functions('string_agg', 'never', { constants: 1 }),
    ...functions('product', 'adds'),
    ...functions('skewness kurtosis', 'multiplies'),
    ...functions('corr covar_pop covar_samp regr_slope regr_intercept regr_r2', 'multiplies', PAIRED),
    ...functions('regr_count regr_avgx regr_avgy regr_sxx regr_syy regr_sxy', 'multiplies', PAIRED),
    ...functions('row_number rank dense_rank percent_rank cume_dist', 'never', RANKING),
    ...functions('ntile', 'never', { ...RANKING, constants: 1 }),
    ...functions('first_value last_value', 'never', { over: 'required' }),
    ...functions('nth_value', 'never', { constants: 1, over: 'required' }),
    // The second value is the default, which is written after the offset.
    ...functions('lag lead', 'never', { arity: [1, 2], constants: 1, over: 'required' }),
  ].map((entry) => [entry.name, entry]),
);

/** What a call's result tells. One that a pass added, and that is on no list, is taken to tell the most. */
export function disclosureOf(name: string): Disclosure {
  return AGGREGATES.get(name)?.discloses ?? 'value';
}

export const AGGREGATE_SYNONYMS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    count_star: 'count',
    countif: 'count_if',
    hll: 'approx_count_distinct',
    mean: 'avg',
    variance_samp: 'var_samp',
    variance_pop: 'var_pop',
    array_agg: 'list',
    listagg: 'string_agg',
    group_concat: 'string_agg',
    arbitrary: 'first',
    min_by: 'arg_min',
    max_by: 'arg_max',
    argmin: 'arg_min',
    argmax: 'arg_max',
    quantile: 'quantile_disc',
  }),
);
