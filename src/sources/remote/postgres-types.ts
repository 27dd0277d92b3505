import { identifier } from '../quote.js';

/** A column of a table, with any domain resolved to the type under it. */
export interface PostgresColumn {
  readonly name: string;
  /** As a cast names it, such as `numeric(10,2)`. */
  readonly type: string;
  /** The catalog's name for a built-in type, or for an array's elements. Else `enum`, or empty. */
  readonly kind: string;
  readonly isArray: boolean;
}

/** How a column travels, in PostgreSQL's SQL. */
export interface Transfer {
  readonly value: string;
  /** `number`: text whose type is to be inferred. `interval`: a list of months, days and microseconds. */
  readonly as: 'itself' | 'text' | 'number' | 'interval';
  /** Holds where a value would not survive. It then travels as NULL, and `then` says what follows from that. */
  readonly misfit?: { readonly test: string; readonly then: 'warn' | 'text' };
}

/** The types whose values come through DuckDB and Parquet unchanged, alone or in an array. */
const SURVIVORS = 'bool int2 int4 int8 float4 float8 text varchar bpchar bytea uuid date time timestamp timestamptz';
const TEXTS = ['json', 'jsonb', 'enum', 'name'];
/** DuckDB's timestamps end thirty years before PostgreSQL's. */
const TOO_LATE = `'294247-01-01'`;

/** Lists the table's name, and the fields of `PostgresColumn`, for each column. `table` is SQL for its oid. */
export function columnsQuery(table: string): string {
  return `WITH RECURSIVE typed AS (
      SELECT attrelid, attnum, attname, atttypid AS type, atttypmod AS typmod
      FROM pg_attribute WHERE attrelid = ${table} AND attnum > 0 AND NOT attisdropped
      UNION ALL
      SELECT attrelid, attnum, attname, typbasetype, typtypmod FROM typed JOIN pg_type ON oid = type AND typtype = 'd')
    SELECT format('%s.%I', relnamespace::regnamespace, relname) AS relation, attname::text, format_type(type, typmod),
      CASE WHEN k.typtype = 'e' THEN 'enum' WHEN k.typnamespace = 'pg_catalog'::regnamespace THEN k.typname::text
        ELSE '' END AS kind, (e.oid IS NOT NULL)::text AS is_array
    FROM typed JOIN pg_class ON pg_class.oid = attrelid JOIN pg_type t ON t.oid = type AND t.typtype <> 'd'
      LEFT JOIN pg_type e ON e.typarray = t.oid JOIN pg_type k ON k.oid = coalesce(e.oid, t.oid)
    ORDER BY attnum`;
}

/** As psql prints it, which a cast to text does not always give. */
export function asText({ name }: PostgresColumn): Transfer {
  const column = identifier(name);
  return { value: `CASE WHEN num_nulls(${column}) = 0 THEN format('%s', ${column}) END`, as: 'text' };
}

/** Parquet's own interval holds no negative part, no microseconds and at most 49 days' worth of hours. */
function intervalParts(value: string): string {
  const part = (field: string, factor = 1): string => `extract(${field} FROM ${value})::int8 * ${factor}`;
  const clock = [part('hour', 3_600_000_000), part('minute', 60_000_000), part('microseconds')].join(' + ');
  return `CASE WHEN isfinite(${value}) THEN ARRAY[${part('year', 12)} + ${part('month')}, ${part('day')}, ${clock}] END`;
}

/** Any type that is not known to survive travels as text. `isStated` tells whether `column_types` names the column. */
export function transferOf(column: PostgresColumn, isStated: boolean): Transfer {
  const { type, kind, isArray } = column;
  const value = `${identifier(column.name)}::${type}`;
  const isTime = kind.startsWith('timestamp');
  const survives = SURVIVORS.split(' ').includes(kind);
  if (isArray) {
    if (!survives && !TEXTS.includes(kind)) return asText(column);
    const late = isTime ? ` OR ${TOO_LATE} <= ANY(${value})` : '';
    const misfit = { test: `array_ndims(${value}) > 1 OR array_lower(${value}, 1) <> 1${late}`, then: 'text' } as const;
    return { value: survives ? value : `${value}::text[]`, as: 'itself', misfit };
  }
  if (isTime) {
    return { value, as: 'itself', misfit: { test: `${value} >= ${TOO_LATE} AND isfinite(${value})`, then: 'text' } };
  }
  if (survives) return { value, as: 'itself' };
  if (kind === 'interval' && !isStated) {
    return { value: intervalParts(value), as: 'interval', misfit: { test: `NOT isfinite(${value})`, then: 'text' } };
  }
  if (kind !== 'numeric') return asText(column);
  const [, precision = Infinity, scale = 0] = /^numeric\((\d+),(\d+)\)$/.exec(type) ?? [];
  const misfit = { test: `${value} = 'NaN'`, then: 'warn' } as const;
  const isDecimal = Number(precision) <= 38 && Number(scale) <= Number(precision);
  return isDecimal ? { value, as: 'itself', misfit } : { value: `${value}::text`, as: 'number', misfit };
}

/** SQL for what is copied. The cast gives back the precision that CASE drops. */
export function selected({ name, type, kind, isArray }: PostgresColumn, { value, as, misfit }: Transfer): string {
  const guarded = misfit ? `CASE WHEN ${misfit.test} THEN NULL ELSE ${value} END` : value;
  const isDecimal = kind === 'numeric' && !isArray && as === 'itself';
  return `${isDecimal ? `(${guarded})::${type}` : guarded} AS ${identifier(name)}`;
}
