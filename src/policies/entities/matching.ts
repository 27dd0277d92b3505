/** A join or a subquery that matches on the entity key, and whose a row is that finds no match. */
import { holdsSubquery } from '../../sql/normalize/subqueries.js';
import { referencesOf } from '../../sql/plan/correlation.js';
import { column, type ColumnId, type Expr } from '../../sql/plan/expr.js';
import { copiedColumns, type Lineage } from '../../sql/plan/lineage.js';
import { equalitiesIn, equalTo, type KeyedReference, type RawRows } from './keys.js';
import { referencesOfScan, type Reference } from './reference.js';

/** A reference whose whole key must equal something of the other side's row. */
export interface Match {
  readonly reference: KeyedReference;
  /** What names the entity, for each part of the key. */
  readonly named: readonly Expr[];
}

/** The references that a condition matches on their whole key, against columns for which `isOther` holds. */
export function matchesIn(raw: RawRows, condition: Expr | undefined, isOther: (id: ColumnId) => boolean): Match[] {
  const isOthers = (expr: Expr): boolean => {
    const read = referencesOf(expr);
    return read.length > 0 && read.every(({ id }) => isOther(id)) && !holdsSubquery(expr);
  };
  const pairs = equalitiesIn(condition)
    .flatMap(([a, b]) => [[a, b] as const, [b, a] as const])
    .filter(([, other]) => isOthers(other));
  return raw.references.flatMap((reference) => {
    const named = reference.keys.flatMap((part): Expr[] => {
      const known = [...part].find(isOther);
      if (known !== undefined) return [column(known)];
      return pairs
        .flatMap(([own, other]) => (copiedColumns(own).some((id) => part.has(id)) ? [other] : []))
        .slice(0, 1);
    });
    const isWhole = named.length > 0 && named.length === reference.keys.length;
    return isWhole && !reference.isEntangled ? [{ reference, named }] : [];
  });
}

function isPart({ keys }: KeyedReference, part: number, expr: Expr): boolean {
  return copiedColumns(expr).some((id) => keys[part]?.has(id));
}

/** Whether the other side names the entity plainly: by nothing computed from raw rows, and the nth part by the nth. */
export function isPlainMatch({ named }: Match, other: RawRows, lineage: Lineage): boolean {
  const readsRawRows = (expr: Expr): boolean =>
    referencesOf(expr).some(({ id }) => lineage.derivedFrom(id).some(({ scan }) => referencesOfScan(scan).length > 0));
  const isCrossed = (expr: Expr, part: number): boolean =>
    other.references.some(
      (own) =>
        own.keys.length === named.length && !isPart(own, part, expr) && named.some((_, n) => isPart(own, n, expr)),
    );
  return named.every((expr, part) => (copiedColumns(expr).length > 0 ? !isCrossed(expr, part) : !readsRawRows(expr)));
}

/** Says that a row which finds no match counts for a reference all the same. */
export interface Adoption {
  readonly reference: Reference;
  readonly named: readonly Expr[];
  /** References to the same dataset on the row's own side. Its entity for them is its entity for this one. */
  readonly owners: readonly Reference[];
  /** For each part of the key, the columns that must keep its values apart for the owners to be trusted. */
  readonly uncast: readonly (readonly ColumnId[])[];
}

/** How an unmatched row counts, if it does: by its own side where both sides read one dataset, or by the provider's leave. */
export function adoptionOf(match: Match, matched: readonly Reference[], other: RawRows): Adoption | undefined {
  const { reference, named } = match;
  const isOneDataset = [...matched, ...other.references].every(({ scan }) => scan.view === reference.scan.view);
  const owners = other.references.filter(
    (own) => isOneDataset && own.use === reference.use && named.every((expr, part) => isPart(own, part, expr)),
  );
  if (owners.length === 0 && !reference.use.countsUnmatched) return undefined;
  const uncast = named.map((_, part) =>
    [reference, ...owners].flatMap(({ keys, former }) => [...(keys[part] ?? []), ...(former[part] ?? [])]),
  );
  return { reference, named, owners, uncast };
}

/** For each part of the key, the other side's columns that name the entity. */
export function namingColumns({ named }: Pick<Match, 'named'>, other: RawRows): Set<ColumnId>[] {
  return named.map((expr) => new Set(copiedColumns(expr).flatMap((id) => [...equalTo(other, id)])));
}
