/** The SQL that is supported, as written: names are not yet bound. `at` is an offset into the text. */

export type LiteralType = 'NULL' | 'BOOLEAN' | 'INTEGER' | 'DECIMAL' | 'DOUBLE' | 'VARCHAR';

export interface Literal {
  readonly kind: 'literal';
  readonly type: LiteralType;
  /** The characters of a string, or the digits of a number. */
  readonly text: string;
}

export type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>=';

/** What the grammar builds. `case` takes WHEN, THEN, …, ELSE; `in` and `between` take the tested value first. */
export type Operator =
  | Comparison
  | 'is_distinct'
  | 'is_not_distinct'
  | 'and'
  | 'or'
  | 'not'
  | 'is_null'
  | 'is_not_null'
  | 'in'
  | 'between'
  | 'case'
  | 'coalesce'
  | 'try';

export interface Ordering<Key> {
  readonly key: Key;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface FrameBound<Offset> {
  readonly edge: 'UNBOUNDED PRECEDING' | 'PRECEDING' | 'CURRENT ROW' | 'FOLLOWING' | 'UNBOUNDED FOLLOWING';
  readonly offset?: Offset | undefined;
}

export interface Frame<Offset> {
  readonly unit: 'ROWS' | 'RANGE' | 'GROUPS';
  readonly start: FrameBound<Offset>;
  readonly end: FrameBound<Offset>;
  readonly exclude: 'NO OTHERS' | 'CURRENT ROW' | 'GROUP' | 'TIES';
}

export interface Over {
  readonly partition: readonly Expression[];
  readonly order: readonly Ordering<Expression>[];
  readonly frame: Frame<Expression>;
  readonly ignoreNulls: boolean;
}

export interface Call {
  readonly kind: 'call';
  readonly at: number;
  /** In lower case. `[]` takes an element, `.` takes a field, and `->` is a lambda or goes into JSON. */
  readonly name: string;
  readonly args: readonly Expression[];
  /** For a function that takes them, each argument's name, or the empty string. */
  readonly names?: readonly string[] | undefined;
  readonly distinct: boolean;
  readonly filter?: Expression | undefined;
  readonly order: readonly Ordering<Expression>[];
  readonly over?: Over | undefined;
}

export interface Subquery {
  readonly kind: 'subquery';
  readonly at: number;
  readonly query: Query;
  /** A comparison means `operand <comparison> ANY (query)`. */
  readonly test: 'scalar' | 'exists' | Comparison;
  readonly operand?: Expression | undefined;
}

export type Expression =
  | (Literal & { readonly at: number })
  | { readonly kind: 'name'; readonly at: number; readonly parts: readonly string[] }
  | { readonly kind: 'parameter'; readonly at: number; readonly name: string }
  | { readonly kind: 'operator'; readonly at: number; readonly name: Operator; readonly args: readonly Expression[] }
  | {
      readonly kind: 'cast';
      readonly at: number;
      readonly operand: Expression;
      readonly type: string;
      readonly lenient: boolean;
      /** The type was written as NUMERIC or DECIMAL, with no digits. */
      readonly isBareDecimal: boolean;
    }
  | Call
  | Subquery;

export interface Star {
  readonly kind: 'star';
  readonly at: number;
  readonly table?: string | undefined;
  readonly exclude: readonly (readonly string[])[];
  readonly replace: readonly { readonly column: string; readonly by: Expression }[];
  readonly rename: readonly { readonly column: readonly string[]; readonly to: string }[];
}

/** A select item as DuckDB reads `alias:column …`. */
export interface PrefixAlias {
  readonly alias: string;
  readonly column: readonly string[];
  readonly expression: Expression;
}

export interface Item {
  readonly kind: 'item';
  readonly expression: Expression;
  readonly alias?: string | undefined;
  /** Its other reading, where it begins with a path that could be an alias and a column. */
  readonly prefixAlias?: PrefixAlias | undefined;
}

export interface Sample {
  readonly at: number;
  readonly size: number;
  readonly percent: boolean;
  readonly method: 'system' | 'bernoulli' | 'reservoir';
  readonly seed?: number | undefined;
}

export interface Aliased {
  readonly at: number;
  readonly alias?: string | undefined;
  readonly columnAliases: readonly string[];
  readonly sample?: Sample | undefined;
}

export interface NamedTable extends Aliased {
  readonly kind: 'table';
  /** The name's parts, or the argument of `IDENTIFIER(…)`. */
  readonly name: readonly string[] | Expression;
}

export type JoinType = 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti' | 'cross' | 'positional';

export interface Join {
  readonly kind: 'join';
  readonly at: number;
  readonly type: JoinType;
  readonly asof: boolean;
  readonly left: From;
  readonly right: From;
  readonly on?: Expression | undefined;
  readonly using: readonly string[] | 'natural';
}

export interface TableFunction extends Aliased {
  readonly kind: 'function';
  readonly call: Call;
  readonly withOrdinality: boolean;
}

/** One `FOR … IN (…)` of a PIVOT. Each entry has a value for each expression. */
export interface PivotAxis {
  readonly expressions: readonly Expression[];
  readonly entries: readonly { readonly values: readonly Literal[]; readonly alias: string | undefined }[];
}

export interface Pivot extends Aliased {
  readonly kind: 'pivot';
  readonly source: From;
  readonly aggregates: readonly Item[];
  readonly axes: readonly PivotAxis[];
  /** With none, the rows are grouped by every column that the PIVOT does not read. */
  readonly groups: readonly string[];
}

/** One row that UNPIVOT makes of each. It has a value for each column of values. */
export interface UnpivotEntry {
  readonly kind: 'entry';
  readonly values: readonly Expression[];
  readonly alias: string | undefined;
}

export interface Unpivot extends Aliased {
  readonly kind: 'unpivot';
  readonly source: From;
  readonly nameColumn: string;
  readonly valueColumns: readonly string[];
  readonly entries: readonly (UnpivotEntry | Star)[];
  readonly includeNulls: boolean;
}

export type From =
  | NamedTable
  | TableFunction
  | Pivot
  | Unpivot
  | Join
  | (Aliased & { readonly kind: 'derived'; readonly query: Query })
  | (Aliased & { readonly kind: 'values'; readonly rows: readonly (readonly Expression[])[] });

export interface Cte {
  readonly name: string;
  readonly columnAliases: readonly string[];
  readonly query: Query;
  /** Declared under WITH RECURSIVE, as a union whose last branch may name it. */
  readonly recursive: boolean;
}

export interface Clauses {
  readonly at: number;
  readonly ctes: readonly Cte[];
  /** `all` is ORDER BY ALL. */
  readonly order: readonly Ordering<Expression | 'all'>[];
  readonly limit?: Expression | undefined;
  readonly offset?: Expression | undefined;
}

export interface Select extends Clauses {
  readonly kind: 'select';
  /** A list is DISTINCT ON. */
  readonly distinct: boolean | readonly Expression[];
  readonly items: readonly (Item | Star)[];
  readonly from?: From | undefined;
  readonly sample?: Sample | undefined;
  readonly where?: Expression | undefined;
  readonly groupBy: readonly Expression[] | 'all';
  /** Indexes into `groupBy`. A plain GROUP BY has one set, and no GROUP BY has none. */
  readonly groupingSets: readonly (readonly number[])[];
  readonly having?: Expression | undefined;
  readonly qualify?: Expression | undefined;
}

export type SetOperator = 'union' | 'intersect' | 'except';

export interface SetOperation extends Clauses {
  readonly kind: 'set';
  readonly operator: SetOperator;
  readonly all: boolean;
  readonly byName: boolean;
  readonly branches: readonly Query[];
}

export type Query = Select | SetOperation;

export interface Statement {
  /** The text that every `at` indexes. */
  readonly sql: string;
  readonly query: Query;
  /** Every table that the text names, CTEs included. */
  readonly tables: readonly NamedTable[];
  /** The column names that DuckDB gives to items with no alias. */
  readonly labels: ReadonlyMap<Item, string>;
}
