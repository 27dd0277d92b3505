import { closest, fold, listed, sameName } from '../../common/names.js';
import { Refusal } from '../../common/refusal.js';
import { partsOf, type ColumnId, type Expr } from '../plan/expr.js';
import { malformed, unsupported } from '../refusals.js';

export interface ScopeColumn {
  readonly name: string;
  readonly expr: Expr;
  /** The name of its table, which a column that USING merges does not have. */
  readonly table: readonly string[];
}

export interface ScopeTable {
  /** Its alias, or the parts of its name. Any tail of them qualifies a column. */
  readonly name: readonly string[];
  readonly columns: readonly ScopeColumn[];
  /** For a series or an UNNEST, the column that the table's own name stands for, as in PostgreSQL. */
  readonly value?: ScopeColumn | undefined;
}

export function endsWith(name: readonly string[], tail: readonly string[]): boolean {
  return (
    tail.length <= name.length && tail.every((part, i) => sameName(part, name[name.length - tail.length + i] ?? ''))
  );
}

/** The names that a FROM clause gives to its block. */
export class Scope {
  private byName: Map<string, ScopeColumn[]> | undefined;
  private ids: Set<ColumnId> | undefined;

  constructor(
    readonly tables: readonly ScopeTable[],
    /** What `*` gives, and what a bare name can mean. */
    readonly columns: readonly ScopeColumn[],
    readonly outer: Scope | undefined,
  ) {}

  /** Whether the column is this block's, and not an enclosing one's. */
  owns(id: ColumnId): boolean {
    this.ids ??= new Set(
      [...this.tables.flatMap((table) => table.columns), ...this.columns]
        .flatMap(({ expr }) => partsOf(expr))
        .flatMap((part) => (part.kind === 'column' ? [part.id] : [])),
    );
    return this.ids.has(id);
  }

  tablesNamed(qualifier: readonly string[]): ScopeTable[] {
    return this.tables.filter((table) => endsWith(table.name, qualifier));
  }

  /** All of this block's columns that the name could mean. */
  candidates(parts: readonly string[]): readonly ScopeColumn[] {
    const name = parts.at(-1) ?? '';
    if (parts.length > 1) {
      const columns = this.tablesNamed(parts.slice(0, -1)).flatMap((table) => table.columns);
      return columns.filter((column) => sameName(column.name, name));
    }
    if (!this.byName) {
      const byName = (this.byName = new Map<string, ScopeColumn[]>());
      for (const column of this.columns)
        byName.set(fold(column.name), [...(byName.get(fold(column.name)) ?? []), column]);
    }
    return this.byName.get(fold(name)) ?? [];
  }

  findOwn(parts: readonly string[], at: number): ScopeColumn | undefined {
    const [found, ...others] = this.candidates(parts);
    if (!found || others.length === 0) return found;
    const choices = [found, ...others].map(({ table, name }) => [...table.slice(-1), name].join('.'));
    const hint = `Say which one is meant, giving each table its own alias: ${listed(choices)}.`;
    throw malformed(`The column name "${parts.join('.')}" is ambiguous.`, hint, at);
  }

  find(parts: readonly string[], at: number): ScopeColumn | undefined {
    return this.findOwn(parts, at) ?? this.valueNamed(parts) ?? this.outer?.find(parts, at);
  }

  private valueNamed(parts: readonly string[]): ScopeColumn | undefined {
    const [table, ...others] = this.tablesNamed(parts);
    return others.length === 0 ? table?.value : undefined;
  }

  /** The scope holds only what the caller may see, so a hidden column answers as one that does not exist. */
  notFound(parts: readonly string[], at: number): Refusal {
    const written = parts.join('.');
    if (this.tablesNamed(parts).length > 0) {
      return unsupported(`Using the whole row "${written}" as a value`, at, 'Name the columns that you need.');
    }
    const tables = parts.length > 1 ? this.tablesNamed(parts.slice(0, -1)) : this.tables;
    const names = [...new Set(tables.flatMap((table) => table.columns.map(({ name }) => name)))];
    const guess = closest(parts.at(-1) ?? '', names);
    const aliases = this.tables.flatMap((table) => table.name.slice(-1));
    const hint =
      guess !== undefined
        ? `Did you mean ${guess}?`
        : names.length > 0
          ? `The columns here are ${listed(names)}.`
          : aliases.length > 0
            ? `The tables here are called ${listed(aliases)}.`
            : 'Name a view in FROM. Text goes in single quotes.';
    return new Refusal('COLUMN_NOT_FOUND', `There is no column "${written}".`, hint, at);
  }
}
