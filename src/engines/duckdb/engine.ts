import { existsSync } from 'node:fs';
import { sep } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import type { Row } from '../../common/table.js';
import type { Grammar } from '../../sql/parse.js';
import type { Relation } from '../../sql/plan/plan.js';
import { print } from '../../sql/dialects/duckdb/print.js';
import type { Probe } from '../../sql/types/infer.js';
import type { Connection } from './connection.js';
import { duckdb } from './duckdb.js';
import { EngineFailure, Execution } from './execution.js';
import { Sandbox, type SandboxOptions, type StoredView } from './sandbox.js';

/** Printed SQL, and the views that it reads. */
export interface Job {
  readonly sql: string;
  readonly views: readonly StoredView[];
}

/** What runs a job's earlier statements. Its signal fires when the job is cancelled. */
export type Staging = Pick<Execution, 'keep' | 'ask'> & Partial<Pick<Execution, 'signal'>>;

/** A job whose SQL is known once some earlier statements have run. */
export interface StagedJob {
  readonly sql: (execution: Staging) => Promise<string>;
  readonly views: readonly StoredView[];
}

/** Views of replaced files pile up between revisions. Past this many, all are dropped, and remade as they are used. */
const MAX_VIEWS = 2000;

function noTables(): never {
  throw new Error('Internal error: a probe reads a view');
}

/** DuckDB, as the query path uses it. */
export class Engine implements Grammar {
  private sandbox: Promise<Sandbox> | undefined;

  constructor(private readonly options: SandboxOptions) {}

  serialize(sql: string): Promise<string> {
    return this.withConnection(async (connection) => {
      const reader = await connection.runAndReadAll('SELECT json_serialize_sql($1::VARCHAR)', [sql]);
      return String(reader.value(0, 0));
    });
  }

  deserialize(trees: readonly string[]): Promise<string[]> {
    return this.withConnection(async (connection) => {
      const sql = 'SELECT json_deserialize_sql(tree) FROM (SELECT unnest($1) AS tree)';
      const reader = await connection.runAndReadAll(sql, [duckdb.listValue(trees)], [duckdb.LIST(duckdb.VARCHAR)]);
      return reader.getRows().map(([text]) => String(text));
    });
  }

  /** A probe that stops when `signal` is aborted. */
  prober(signal?: AbortSignal): Probe {
    return async (relation: Relation): Promise<Row | undefined> => {
      let execution: Execution | undefined;
      try {
        execution = await this.execute({ sql: `FROM (${print(relation, noTables)}) LIMIT 1`, views: [] }, signal);
        const rows = await execution.next();
        await execution.next();
        return rows?.[0];
      } catch (error) {
        if (error instanceof EngineFailure) return undefined;
        throw error;
      } finally {
        execution?.close();
      }
    };
  }

  /** The types of a job's columns. Reads no row. Throws `EngineFailure`. */
  async typesOf(job: Job, signal?: AbortSignal): Promise<string[]> {
    const execution = await this.begin(job, signal, false);
    execution.close();
    return execution.types;
  }

  /** Throws `EngineFailure`, or the signal's reason. */
  execute(job: Job | StagedJob, signal?: AbortSignal): Promise<Execution> {
    return this.begin(job, signal, true);
  }

  async dropViews(): Promise<void> {
    await (await this.sandbox)?.dropViews();
  }

  async close(): Promise<void> {
    const { sandbox } = this;
    this.sandbox = undefined;
    (await sandbox)?.retire();
  }

  private async begin(
    { sql, views }: Job | StagedJob,
    signal: AbortSignal | undefined,
    start: boolean,
  ): Promise<Execution> {
    const { sandbox, connection, release } = await this.connect(views.flatMap(({ files }) => files));
    const execution = new Execution(connection, signal, release);
    try {
      if (sandbox.viewCount > MAX_VIEWS) await sandbox.dropViews();
      await sandbox.withViews(views, async () => {
        const small = views.filter(({ mayBeCopied }) => mayBeCopied).map(({ name }) => name);
        if (start && typeof sql === 'string') await execution.copyViews(sql, small);
        await execution.prepare(typeof sql === 'string' ? sql : await sql(execution));
        if (start) await execution.start();
      });
      return execution;
    } catch (error) {
      execution.close();
      signal?.throwIfAborted();
      throw error instanceof EngineFailure ? error : new EngineFailure('running', error);
    }
  }

  private async withConnection<T>(work: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
    const { connection, release } = await this.connect([]);
    try {
      return await work(connection.raw);
    } finally {
      release(true);
    }
  }

  /** A sandbox cannot be given another file once it is locked, so a new one takes over when one is needed. */
  private async connect(
    files: readonly string[],
  ): Promise<{ sandbox: Sandbox; connection: Connection; release: (isClean: boolean) => void }> {
    const { cacheDirectory } = this.options;
    const outside = files.filter((file) => cacheDirectory === undefined || !file.startsWith(cacheDirectory + sep));
    for (;;) {
      const pending = (this.sandbox ??= this.open(outside));
      const sandbox = await pending;
      if (this.sandbox !== pending) continue;
      if (outside.every((file) => sandbox.files.has(file))) {
        const letGo = sandbox.hold();
        const connection = await sandbox.connect();
        const release = (isClean: boolean): void => {
          sandbox.giveBack(connection, isClean);
          letGo();
        };
        return { sandbox, connection, release };
      }
      this.sandbox = this.open([...[...sandbox.files].filter((file) => existsSync(file)), ...outside]);
      sandbox.retire();
    }
  }

  private open(files: readonly string[]): Promise<Sandbox> {
    const opening = Sandbox.open(this.options, new Set(files));
    opening.catch(() => (this.sandbox === opening ? (this.sandbox = undefined) : undefined));
    return opening;
  }
}
