import type { DuckDBConnection, DuckDBPreparedStatement } from '@duckdb/node-api';
import { LRUCache } from 'lru-cache';

const MAX_STATEMENTS = 32;
const MAX_KEPT_SQL = 20_000;
const MAX_COPIES = 16;
const MAX_COPY_BYTES = 1_000_000;

/**
 * A connection that keeps its last statements. DuckDB plans a statement over files anew each time that it runs, which is
 * most of a small query's cost. So when a statement comes again, the small views that it reads are copied into memory.
 */
export class Connection {
  private readonly kept = new LRUCache<string, DuckDBPreparedStatement>({
    max: MAX_STATEMENTS,
    dispose: (statement) => statement.destroySync(),
  });

  /** The views that were copied, or found too large. */
  private readonly tried = new Set<string>();

  constructor(readonly raw: DuckDBConnection) {}

  /** Only closing it frees its copies. */
  get isFull(): boolean {
    return this.tried.size >= MAX_COPIES;
  }

  /** Those of a statement's small views that are now worth a copy. */
  uncopied(sql: string, views: readonly string[]): string[] {
    return this.kept.has(sql) ? views.filter((name) => !this.tried.has(name)).slice(0, MAX_COPIES) : [];
  }

  /** Hides a view behind a table of the same name and rows, which only this connection sees. */
  async copy(view: string): Promise<void> {
    this.tried.add(view);
    const size = await this.raw.runAndReadAll(`SELECT sum(strlen(t::VARCHAR)) FROM ${view} AS t`);
    if (Number(size.value(0, 0)) > MAX_COPY_BYTES) return;
    await this.raw.run(`CREATE TEMP TABLE ${view} AS FROM ${view}`);
    this.kept.clear();
  }

  /** The statement stays the connection's own. */
  async prepare(sql: string): Promise<DuckDBPreparedStatement> {
    const statement = this.kept.get(sql) ?? (await this.raw.prepare(sql));
    this.kept.set(sql, statement);
    return statement;
  }

  /** Before it is left idle: lets go of statements that hold much memory. */
  trim(): void {
    for (const sql of [...this.kept.keys()]) if (sql.length > MAX_KEPT_SQL) this.kept.delete(sql);
  }

  close(): void {
    this.kept.clear();
    this.raw.closeSync();
  }
}
