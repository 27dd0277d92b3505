/**
 * Rows that carry their entities, and the manual's rules about them, with no SQL and nothing from src/.
 *
 * A relation always has the same columns. `e` and `h` may be the entity key, `o` may be an owned key, and `n` is unique,
 * so that it settles every order. A row's `who` holds its entity for each reference, and `found` holds those that it
 * has by a match and not by `count_unmatched`. `computed` lists the computed columns, and `derived` gives, for a column,
 * the references whose other columns went into it.
 */
import { read } from '../evaluate.js';

export const COLUMNS = ['e', 'h', 'g', 'x', 'o', 'n'];

/** The manual refuses the query. */
export class Refused extends Error {}

/** The manual does not say what the query gives. */
export class Undecided extends Error {}

export function demand(isAllowed) {
  if (!isAllowed) throw new Refused();
}

export const select = (changes = {}) => COLUMNS.map((name) => `${changes[name] ?? `l.${name}`} AS ${name}`).join(', ');
export const listOf = (columns) => columns.map((name) => `l.${name}`).join(', ');
export const present = (values) => values.filter((value) => value !== null);
export const sum = (values) => (values.length === 0 ? null : values.reduce((total, value) => total + value));
export const max = (values) => (values.length === 0 ? null : values.toSorted(ascending).at(-1));
export const xsOf = (rows) => present(rows.map(({ x }) => x));
export const isStrict = ({ references }) => references.some(({ strict }) => strict);

export function ascending(a, b) {
  if (a === b) return 0;
  return b === null || (a !== null && a < b) ? -1 : 1;
}

/** A reference `hasKey` if a step can name its entity at all, and `isKeyed` while the relation's `e` and `h` do. */
export function scan(world, dataset, name) {
  const { rows, references } = read(world[dataset], name);
  const masked = world[dataset].layers.map(({ mask }) => mask?.rule.column);
  return {
    rows: rows.map((row) => ({ ...row, found: row.who })),
    references: references.map((it) => {
      const hasKey = !it.strict && it.entityKeys.length > 0 && !it.entityKeys.some((key) => masked.includes(key));
      const owns = hasKey && it.ownedKeys.includes('o') && !masked.includes('o');
      return { ...it, dataset, layer: it.id.at(-1), hasKey, isKeyed: hasKey, owns };
    }),
    computed: [],
    derived: {},
  };
}

export const isPerEntity = ({ references }, columns) =>
  references.every(({ isKeyed, entityKeys }) => isKeyed && entityKeys.every((key) => columns.includes(key)));

/** The columns that a per-entity step over `columns` really goes by, or nothing if it is not per entity. */
export function perEntityColumns(relation, columns) {
  if (isPerEntity(relation, columns)) return columns;
  if (!columns.includes('o')) return undefined;
  const owners = relation.references.filter(({ owns }) => owns);
  const named = [...columns, ...owners.flatMap(({ entityKeys }) => entityKeys)];
  if (!isPerEntity(relation, named)) return undefined;
  if (relation.isUnion) throw new Undecided();
  return named;
}

export function partition(rows, keyOf) {
  const parts = new Map();
  for (const row of rows) {
    const key = JSON.stringify(keyOf(row));
    parts.set(key, [...(parts.get(key) ?? []), row]);
  }
  return [...parts.values()];
}

export const by = (columns) => (row) => columns.map((name) => row[name]);

/** The entities of a row that is made of these rows. */
export function entitiesOf(rows) {
  const merge = (field) =>
    Object.fromEntries(rows.flatMap((row) => Object.entries(row[field]).filter(([, it]) => it !== undefined)));
  return { who: merge('who'), found: merge('found') };
}

export const sourcesOf = ({ derived }, columns) => columns.flatMap((name) => derived[name] ?? []);

/** The relation with `column` computed from the columns `reads`, and from other columns of the references `others`. */
export function computing(relation, column, reads, others = []) {
  const sources = [...sourcesOf(relation, reads), ...others.map(({ id }) => id)];
  return { ...relation, computed: [...relation.computed, column], derived: { ...relation.derived, [column]: sources } };
}
