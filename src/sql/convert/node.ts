import { isLosslessNumber } from 'lossless-json';
import { tooDeep, unsupported } from '../refusals.js';
import type { Item, NamedTable, Query } from '../syntax.js';

/** What the conversion of one statement shares and gathers. */
export interface Conversion {
  readonly nesting: number;
  /** Turns the parser's byte offset into an index of the text. */
  offsetOf(bytes: number): number;
  /** The places of the paths that could also be an alias and a column. */
  readonly aliasLikePaths: ReadonlySet<number>;
  /** The places of the casts to a NUMERIC or DECIMAL that states no digits. */
  readonly bareDecimalCasts: ReadonlySet<number>;
  /** Converts a nested query. Passed along because queries and expressions hold each other. */
  query(node: Node): Query;
  readonly tables: NamedTable[];
  readonly unlabelled: Map<Item, unknown>;
  /** How many expression subqueries enclose the current node. Their columns' names are never seen. */
  inExpression: number;
}

function isEmpty(value: unknown): boolean {
  return value === null || value === false || value === '' || (Array.isArray(value) && value.length === 0);
}

/** One object of DuckDB's syntax tree. It remembers which fields were read, so that `done` can refuse the others. */
export class Node {
  readonly at: number;
  private readonly fields: Readonly<Record<string, unknown>>;
  private readonly read = new Set(['query_location']);

  constructor(
    readonly raw: unknown,
    readonly conversion: Conversion,
    parentAt = 0,
    private readonly depth = 0,
  ) {
    if (typeof raw !== 'object' || raw === null) throw unsupported('This construct', parentAt);
    this.fields = raw as Record<string, unknown>;
    const location = Number(String(this.fields.query_location));
    this.at = Number.isSafeInteger(location) ? conversion.offsetOf(location) : parentAt;
    if (depth > conversion.nesting) throw tooDeep(conversion.nesting, this.at);
  }

  value(key: string): unknown {
    this.read.add(key);
    return this.fields[key];
  }

  /** A string, or a number's digits. Empty when the field is absent. */
  text(key: string): string {
    const value = this.value(key);
    return typeof value === 'string' ? value : isLosslessNumber(value) ? value.value : '';
  }

  flag(key: string): boolean {
    return this.value(key) === true;
  }

  list(key: string): readonly unknown[] {
    const value = this.value(key);
    return Array.isArray(value) ? value : [];
  }

  texts(key: string): string[] {
    return this.list(key).map(String);
  }

  /** Only expressions, queries and joins count as a level; the objects that wrap them do not. */
  child(raw: unknown, nests = true): Node {
    return new Node(raw, this.conversion, this.at, this.depth + (nests ? 1 : 0));
  }

  node(key: string): Node {
    return this.child(this.value(key));
  }

  part(key: string): Node {
    return this.child(this.value(key), false);
  }

  optional<T>(key: string, convert: (node: Node) => T): T | undefined {
    return (this.value(key) ?? null) === null ? undefined : convert(this.node(key));
  }

  nodes(key: string): Node[] {
    return this.list(key).map((raw) => this.child(raw));
  }

  parts(key: string): Node[] {
    return this.list(key).map((raw) => this.child(raw, false));
  }

  /** The entry of `table` that the field names. */
  choice<T>(key: string, table: Readonly<Record<string, T>>): T {
    const name = this.text(key);
    if (!Object.hasOwn(table, name)) throw unsupported(name.replaceAll('_', ' '), this.at);
    return table[name] as T;
  }

  /** Returns `result`, unless a field that nobody read says something. */
  done<T>(result: T): T {
    for (const [key, value] of Object.entries(this.fields)) {
      if (!this.read.has(key) && !isEmpty(value)) throw unsupported(`The "${key}" of this construct`, this.at);
    }
    return result;
  }
}
