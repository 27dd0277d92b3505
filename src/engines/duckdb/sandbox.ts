import { join } from 'node:path';
import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { quoteString } from '../../sql/dialects/duckdb/expression.js';
import type { StoredView } from '../executor.js';
import { claimSpillFolder, type SpillFolder } from '../spills.js';
import { Connection } from './connection.js';
import { duckdb } from './duckdb.js';

export interface SandboxOptions {
  /** The one directory that may be read. Spills go under it too. With none, nothing is read or spilled. */
  readonly cacheDirectory: string | undefined;
  /** Such as `4GB`. Past it a query spills to disk, or is refused. */
  readonly memoryLimit?: string | undefined;
  readonly threads?: number | undefined;
  /** How many bytes it may free before it hands them back to the system. Until then they are resident, and not counted. */
  readonly flushBytes?: number | undefined;
  /** Part of the spill folder's name, for a process that cleans up after this one. */
  readonly spillOwner?: string | undefined;
}

const MAX_IDLE_CONNECTIONS = 8;

/**
 * An in-memory DuckDB that can read the cache and a fixed list of files, and whose settings are locked, but for its
 * memory. It stands behind the compiler: SQL that got past that could still reach no other file, host or extension.
 */
export class Sandbox {
  private readonly idle: Connection[] = [];
  /** The connections that were made since views were last dropped, and so hold no copy of a dropped one. */
  private current = new WeakSet<Connection>();
  private readonly views = new Map<string, { readonly created: Promise<unknown>; users: number }>();
  /** Changes to the catalog go one at a time, or DuckDB reports a conflict. */
  private changes: Promise<unknown> = Promise.resolve();
  private users = 0;
  private retired = false;

  private constructor(
    private readonly instance: DuckDBInstance,
    private readonly admin: DuckDBConnection,
    readonly files: ReadonlySet<string>,
    private readonly spills: SpillFolder | undefined,
  ) {}

  static async open(
    { cacheDirectory, memoryLimit, threads, flushBytes, spillOwner }: SandboxOptions,
    files: ReadonlySet<string>,
  ): Promise<Sandbox> {
    const spills = cacheDirectory === undefined ? undefined : claimSpillFolder(cacheDirectory, spillOwner);
    const instance = await duckdb.DuckDBInstance.create(':memory:', {
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
      allow_community_extensions: 'false',
      allow_persistent_secrets: 'false',
      // It holds no data to corrupt, and one query's internal error must not end everyone's.
      disable_database_invalidation: 'true',
      // It moves an expression that stands twice out of the TRY that guards it.
      disabled_optimizers: 'common_subexpressions',
      temp_directory: spills?.path ?? '',
      ...(memoryLimit !== undefined && { memory_limit: memoryLimit }),
      ...(flushBytes !== undefined && {
        allocator_flush_threshold: `${flushBytes}B`,
        allocator_bulk_deallocation_flush_threshold: `${flushBytes}B`,
      }),
      ...(threads !== undefined && { threads: String(threads) }),
    });
    const admin = await instance.connect();
    await admin.run(`
      SET GLOBAL TimeZone = 'UTC';
      SET GLOBAL Calendar = 'gregorian';
      SET allowed_directories = [${cacheDirectory === undefined ? '' : quoteString(join(cacheDirectory, '/'))}];
      SET allowed_paths = [${[...files].map(quoteString).join(', ')}];
      SET enable_external_access = false;
      SET allowed_configs = ['memory_limit'];
      SET lock_configuration = true`);
    return new Sandbox(instance, admin, files, spills);
  }

  /** Keeps the sandbox open until the returned function is called. */
  hold(): () => void {
    this.users++;
    return () => {
      this.users--;
      this.closeIfDone();
    };
  }

  async connect(): Promise<Connection> {
    const connection = this.idle.pop() ?? new Connection(await this.instance.connect());
    this.current.add(connection);
    return connection;
  }

  /** A connection that was interrupted, holds tables or was left in the middle of a result is not used again. */
  giveBack(connection: Connection, isClean: boolean): void {
    connection.trim();
    const isUseful = isClean && !connection.isFull && this.current.has(connection);
    if (isUseful && this.idle.length < MAX_IDLE_CONNECTIONS) this.idle.push(connection);
    else connection.close();
  }

  /** Runs `work` while the views exist. Each is made on first use. */
  async withViews<T>(views: readonly StoredView[], work: () => Promise<T>): Promise<T> {
    const entries = views.map(({ name, sql }) => {
      const entry = this.views.get(name) ?? { created: this.change(`CREATE VIEW ${name} AS ${sql}`), users: 0 };
      this.views.set(name, entry);
      entry.created.catch(() => this.views.get(name) === entry && this.views.delete(name));
      entry.users++;
      return entry;
    });
    try {
      await Promise.all(entries.map(({ created }) => created));
      return await work();
    } finally {
      for (const entry of entries) entry.users--;
    }
  }

  get viewCount(): number {
    return this.views.size;
  }

  /** Drops every view that no query is starting on. */
  async dropViews(): Promise<void> {
    this.current = new WeakSet();
    for (const connection of this.idle.splice(0)) connection.close();
    const unused = [...this.views].filter(([, { users }]) => users === 0).map(([name]) => name);
    for (const name of unused) this.views.delete(name);
    if (unused.length > 0) await this.change(unused.map((name) => `DROP VIEW IF EXISTS ${name}`).join(';'));
  }

  /** Spills what is over the new limit. Where too much cannot be spilled, the old limit stays. */
  async limitMemory(memoryLimit: string): Promise<void> {
    await this.change(`SET memory_limit = ${quoteString(memoryLimit)}`).catch(() => undefined);
  }

  /** Closes once the last holder lets go. */
  retire(): void {
    this.retired = true;
    this.closeIfDone();
  }

  private change(sql: string): Promise<unknown> {
    const release = this.hold();
    const done = this.changes.then(() => this.admin.run(sql)).finally(release);
    this.changes = done.catch(() => undefined);
    return done;
  }

  private closeIfDone(): void {
    if (!this.retired || this.users > 0) return;
    for (const connection of this.idle.splice(0)) connection.close();
    this.admin.closeSync();
    this.instance.closeSync();
    this.spills?.release();
  }
}
