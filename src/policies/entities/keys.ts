/**
 * Which columns of raw rows show whose they are. For each reference, this holds of every row of a plan: if the row
 * depends on one entity's data and its key columns are not NULL, they equal that entity's key. A step that goes by such
 * columns therefore never mixes two entities, unless a cast has made their keys equal, which `carry.ts` catches.
 */
import { conjuncts, type ColumnId, type Expr } from '../../sql/plan/expr.js';
import { copiedColumns } from '../../sql/plan/lineage.js';
import type { Definition, Scan, SetStep } from '../../sql/plan/plan.js';
import { referencesOfScan, type Reference } from './reference.js';

type Columns = ReadonlySet<ColumnId>;

export interface KeyedReference extends Reference {
  /** For each part of the key, the columns that hold it. There is no part where no per-entity step is allowed. */
  readonly keys: readonly Columns[];
  /** For each part, the columns that hold it on the rows that a FULL join did not match. */
  readonly standIns: readonly Columns[];
  /** For each part, the columns that held it further down. Their types tell whether it was ever cast. */
  readonly former: readonly (readonly ColumnId[])[];
  /** The columns of which each value belongs to one entity. */
  readonly owned: Columns;
  /** Whether a row is there depends on other entities' rows too, as after an ASOF join across them. */
  readonly isEntangled: boolean;
}

/** The raw rows at one point of a plan. With no reference, the rows are not raw. */
export interface RawRows {
  readonly references: readonly KeyedReference[];
  /** Sets of key columns that are equal on every row. */
  readonly equal: readonly Columns[];
}

export const NOT_RAW: RawRows = { references: [], equal: [] };

export function rawRowsOf(scan: Scan): RawRows {
  const idsOf = (fields: readonly number[]): ColumnId[] => fields.flatMap((field) => scan.columns[field] ?? []);
  const references = referencesOfScan(scan).map(({ use }) => {
    const keys = use.allowsPerEntitySteps ? idsOf(use.keyFields).map((id) => new Set([id])) : [];
    const [standIns, former] = [keys.map(() => new Set<ColumnId>()), keys.map(() => [])];
    return { scan, use, keys, standIns, former, owned: new Set(idsOf(use.ownedFields)), isEntangled: false };
  });
  return { references, equal: [] };
}

export function together(parts: readonly RawRows[]): RawRows {
  return { references: parts.flatMap((raw) => raw.references), equal: parts.flatMap((raw) => raw.equal) };
}

function mapColumns(reference: KeyedReference, change: (columns: Columns) => Columns): KeyedReference {
  const { keys, standIns, owned } = reference;
  return { ...reference, keys: keys.map(change), standIns: standIns.map(change), owned: change(owned) };
}

/** As `mapColumns`, for a step that passes on only some columns. */
function narrowed(reference: KeyedReference, change: (columns: Columns) => Columns): KeyedReference {
  const former = reference.keys.map((columns, part) => [...(reference.former[part] ?? []), ...columns]);
  return { ...mapColumns(reference, change), former };
}

function isTracked({ references }: RawRows, id: ColumnId): boolean {
  return references.some(({ keys, standIns, owned }) => [...keys, ...standIns, owned].some((set) => set.has(id)));
}

/** A column, and those that are known to equal it. */
export function equalTo({ equal }: RawRows, id: ColumnId): Columns {
  return equal.find((columns) => columns.has(id)) ?? new Set([id]);
}

function equated(raw: RawRows, ids: readonly ColumnId[]): RawRows {
  const merged = new Set(ids.flatMap((id) => [...equalTo(raw, id)]));
  const touches = (columns: Columns): boolean => ids.some((id) => columns.has(id));
  const widened = (columns: Columns): Columns => (touches(columns) ? new Set([...columns, ...merged]) : columns);
  return {
    references: raw.references.map((reference) => mapColumns(reference, widened)),
    equal: [...raw.equal.filter((columns) => !touches(columns)), merged],
  };
}

/** COALESCE of a key and its stand-in is the key on every row. */
function coalesced(reference: KeyedReference, { id, expr }: Definition): KeyedReference {
  if (expr.kind !== 'apply' || expr.name !== 'coalesce') return reference;
  const keys = reference.keys.map((columns, part) => {
    const isIn = (set: Columns | undefined) => (arg: Expr) => copiedColumns(arg).some((one) => set?.has(one));
    const [isKey, isStandIn] = [isIn(columns), isIn(reference.standIns[part])];
    const isWhole = expr.args.some(isKey) && expr.args.some(isStandIn);
    return isWhole && expr.args.every((arg) => isKey(arg) || isStandIn(arg)) ? new Set([...columns, id]) : columns;
  });
  return { ...reference, keys };
}

/** After a step that adds columns: a plain copy of a key is a key. */
export function afterDefinitions(before: RawRows, definitions: readonly Definition[]): RawRows {
  return definitions.reduce((raw, definition) => {
    const copied = copiedColumns(definition.expr).filter((id) => isTracked(raw, id));
    if (copied.length > 0) return equated(raw, [definition.id, ...copied]);
    return { ...raw, references: raw.references.map((reference) => coalesced(reference, definition)) };
  }, before);
}

/** The two sides of each equality that is AND-ed at the top of a condition. */
export function equalitiesIn(condition: Expr | undefined): (readonly [Expr, Expr])[] {
  return conjuncts(condition).flatMap((term) => {
    const [left, right] = term.kind === 'apply' && term.name === '=' ? term.args : [];
    return left && right ? [[left, right] as const] : [];
  });
}

/** After a filter or an inner join: a column that must equal a key stands for it. */
export function afterCondition(before: RawRows, condition: Expr | undefined): RawRows {
  return equalitiesIn(condition).reduce((raw, sides) => {
    const ids = sides.map(copiedColumns);
    const equalsKey = ids.every((side) => side.length > 0) && ids.flat().some((id) => isTracked(raw, id));
    return equalsKey ? equated(raw, ids.flat()) : raw;
  }, before);
}

/** After a block that passes on only these columns. */
export function afterGrouping({ references, equal }: RawRows, kept: readonly ColumnId[]): RawRows {
  const among = (columns: Columns): Columns => new Set(kept.filter((id) => columns.has(id)));
  return { references: references.map((reference) => narrowed(reference, among)), equal: equal.map(among) };
}

/** After a UNION ALL: a column is a reference's key if it is that in the reference's own branch. */
export function afterUnion({ branches, columns }: SetStep, inputs: readonly RawRows[]): RawRows {
  const references = inputs.flatMap((raw, index) => {
    const own = branches[index]?.columns ?? [];
    const moved = (set: Columns): Columns => new Set(columns.filter((_, position) => set.has(own[position] ?? 0)));
    return raw.references.map((reference) => narrowed(reference, moved));
  });
  return { references, equal: [] };
}

/** Whether rows that agree in these columns are one entity's. */
export function isKeyedBy({ keys }: KeyedReference, columns: readonly ColumnId[]): boolean {
  return keys.length > 0 && keys.every((part) => columns.some((id) => part.has(id)));
}

/** The columns, and the entity key of each reference that they name only by a column that its entities own. */
export function withOwners({ references }: RawRows, columns: readonly ColumnId[]): ColumnId[] {
  return references.reduce(
    (named, reference) => {
      if (isKeyedBy(reference, named) || !columns.some((id) => reference.owned.has(id))) return named;
      return [...new Set([...named, ...reference.keys.flatMap((part) => [...part].slice(0, 1))])];
    },
    [...columns],
  );
}
