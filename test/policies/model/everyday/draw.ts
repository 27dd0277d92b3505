/** Tables under thresholds with every field, and queries of a few steps under one block. */
import fc from 'fast-check';
import { mask, rarely, rowAccess } from '../draw.js';
import { GROUPINGS, KEYS, ORDERED_CALLS, PAIRED_CALLS, PLAIN_CALLS } from './blocks.js';
import { MATCHES } from './matches.js';
import { PARTITIONS } from './partitions.js';

export const TYPES = { e: 'BIGINT', h: 'INTEGER', g: 'VARCHAR', x: 'BIGINT', o: 'BIGINT', n: 'BIGINT' };
export const STEPS = { ...PARTITIONS, ...MATCHES };

const weighted = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const mostly = (usual, ...others) => weighted([7, fc.constant(usual)], [1, fc.constantFrom(...others)]);
const maybe = (min, max) => fc.option(fc.integer({ min, max }), { freq: 9 });

/** An `o` belongs to one entity, but for 0 and NULL, about which the provider is wrong. */
const rowsOf = (lowest, minLength, maxLength) =>
  fc
    .array(
      fc.record({
        e: maybe(lowest, lowest + 8),
        h: maybe(0, 1),
        g: fc.constantFrom('a', 'a', 'a', 'b', 'b', 'c', null),
        x: maybe(0, 4),
        o: maybe(0, 3),
      }),
      { minLength, maxLength, size: 'max' },
    )
    .map((rows) => rows.map((row, at) => ({ ...row, o: row.o && row.e * 6 + row.h * 3 + row.o, n: at + 1 })));

const aggregation = (keys) =>
  fc
    .record({
      minGroupSize: fc.constantFrom(1, 2, 2, 2, 3),
      entityKeys: mostly(keys, [], ['e'], ['e', 'h']),
      strict: mostly(false, false, true),
      countUnmatched: fc.constantFrom(true, true, false),
      orderStatistics: fc.constantFrom(true, true, true, false),
      ownedKeys: fc.constantFrom(['o'], ['o'], []),
    })
    .map((rule) => ({
      ...rule,
      ...(rule.strict && { countUnmatched: false, orderStatistics: false }),
      ...(rule.entityKeys.length === 0 && { ownedKeys: [] }),
    }));

const OWNED_MASK = { rule: { column: 'o', using: ['h'], body: 'val % 4' }, value: ({ o }) => o && o % 4 };
const masks = rarely(weighted([3, mask], [1, fc.constant(OWNED_MASK)]));
const layer = (threshold) => fc.record({ aggregation: threshold, rowAccess: rarely(rowAccess), mask: masks });
const dataset = (keys, rows) =>
  fc.record({ rows, layers: fc.tuple(layer(rarely(aggregation(keys))), layer(aggregation(keys))) });

const UNPROTECTED = fc.record({ rows: rowsOf(1, 6, 16), layers: fc.constant([]) });

const worldOf = (keys) =>
  fc.record({
    a: dataset(keys, rowsOf(0, 15, 36)),
    b: dataset(keys, rowsOf(2, 8, 24)),
    m: UNPROTECTED,
  });

/** Mostly the entity key, and otherwise more than it, a part of it, an owned key, or another column in its place. */
function stepOf(keys, names) {
  const same = (key) => ({ key, pairs: key.map((name) => [name, name]) });
  const lookAlike = { key: ['g'], pairs: keys.map((name) => [name === 'e' ? 'o' : name, name]) };
  const columns = (name) =>
    weighted(
      [9, fc.constant(same(keys))],
      [name in PARTITIONS ? 4 : 0, fc.constant(same(['o']))],
      [name === 'rank' ? 4 : 0, fc.constant(same([]))],
      [5, fc.constantFrom(...[['e'], ['h', 'e'], [...keys, 'g'], ['h'], ['o']].map(same), lookAlike)],
    );
  return fc
    .constantFrom(...names)
    .chain((name) =>
      fc
        .tuple(fc.constantFrom(...STEPS[name]), fc.constantFrom('a', 'a', 'b', 'b', 'b', 'm'), columns(name))
        .map(([form, dataset, rest]) => ({ name, form, dataset, ...rest })),
    );
}

const block = fc.record({
  keys: fc.subarray(KEYS, { maxLength: 2 }),
  grouping: fc.constantFrom(GROUPINGS[0], GROUPINGS[0], ...GROUPINGS),
  calls: fc.array(
    weighted(...[PLAIN_CALLS, PAIRED_CALLS, ORDERED_CALLS].map((all, at) => [at ? 1 : 3, fc.constantFrom(...all)])),
    { minLength: 1, maxLength: 2 },
  ),
  remainder: fc.constantFrom('unmarked', 'shown', 'shown', 'dropped'),
});

function queryOf(keys) {
  const any = stepOf(keys, Object.keys(STEPS));
  const early = fc
    .oneof(any, stepOf(keys, ['inner join', 'outer join', 'UNION ALL']))
    .filter(({ form }) => !form.isLast);
  return fc.record({
    start: mostly('a', 'm'),
    steps: weighted([1, fc.constant([])], [5, fc.tuple(any)], [4, fc.tuple(early, any)]),
    block,
    asCte: fc.boolean(),
  });
}

export const trial = (queries) =>
  fc.noBias(
    fc
      .constantFrom(['e'], ['e'], ['e', 'h'])
      .chain((keys) => fc.tuple(worldOf(keys), fc.array(queryOf(keys), { minLength: queries, maxLength: queries }))),
  );

/** Tables on which every per-entity step over `keys` is allowed, and no field is set. */
export function keyedWorld(keys) {
  const rule = fc.constantFrom(2, 2, 3).map((minGroupSize) => ({ minGroupSize, entityKeys: keys, strict: false }));
  const keyed = (threshold) =>
    fc.record({
      aggregation: threshold,
      rowAccess: rarely(rowAccess),
      mask: rarely(mask.filter((it) => it.rule.column !== 'e')),
    });
  const table = (rows) => fc.record({ rows, layers: fc.tuple(keyed(rarely(rule)), keyed(rule)) });
  return fc.noBias(fc.record({ a: table(rowsOf(0, 20, 36)), b: table(rowsOf(1, 16, 30)), m: UNPROTECTED }));
}
