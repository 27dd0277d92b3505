import { randomUUID } from 'node:crypto';
import type { Access, AccessReader, Participation } from '../catalog/access.js';
import type { QueryLimits } from '../common/limits.js';
import { Refusal } from '../common/refusal.js';
import type { Column, Row, TableStream } from '../common/table.js';
import type { Engine } from '../engines/duckdb/engine.js';
import { EngineFailure, type Execution } from '../engines/duckdb/execution.js';
import { tooDeep } from '../sql/refusals.js';
import type { AuditEnd, AuditStart, AuditWriter } from '../store/audit-log.js';
import type { Caller } from './analyses.js';
import { auditedDataset } from './audited-datasets.js';
import { Batches } from './batches.js';
import type { Asked, Task } from '../compiler/compiler.js';
import { participationNamed, type Target } from '../compiler/namespace.js';
import type { Planned, Planner, Planning } from './planner.js';
import type { Spare, Spares } from './spares.js';
import { unavailable } from './view-layer.js';
import { Watchdog } from './watchdog.js';

export interface Services {
  readonly access: AccessReader;
  readonly audit: AuditWriter;
  readonly engine: Engine;
  readonly spares: Spares | undefined;
  readonly planner: Planner;
  readonly limits: QueryLimits;
  /** Tells the operator of a failure that the caller hears of only by its audit id. */
  readonly onFailure: (auditId: string, error: unknown) => void;
}

/** What a caller asks for, and how the audit log records it. */
export interface Request extends Pick<AuditStart, 'text' | 'arguments'> {
  readonly asked: Asked;
}

/** The life of one request, under the catalog that was current when it began. */
export class Attempt {
  private readonly id = randomUUID();
  private readonly startedAt = new Date();
  private readonly watchdog: Watchdog;
  private readonly planning: Planning;
  private participation: Participation | undefined;
  private spare: Spare | undefined;
  private logged = false;
  private rows = 0;

  constructor(
    private readonly services: Services,
    private readonly caller: Caller,
    private readonly request: Request,
    private readonly access: Access,
  ) {
    this.watchdog = new Watchdog(caller.signal, services.limits);
    this.planning = { signal: this.watchdog.signal, met: new Map<string, Target>() };
  }

  /** Checks the request as `run` would, and reads no row. */
  async check(): Promise<{ planned: Planned; columns: Column[] }> {
    try {
      const planned = await this.plan();
      const types = await this.withMemory((engine) => engine.typesOf(planned.job, this.watchdog.signal));
      return { planned, columns: columnsOf(planned, types) };
    } catch (error) {
      throw await this.refusalFor(error);
    } finally {
      this.letGo();
    }
  }

  async run(): Promise<TableStream> {
    let execution: Execution | undefined;
    try {
      const planned = await this.plan();
      await this.log();
      const template = this.request.asked.kind === 'run' ? this.request.text : undefined;
      await this.watchdog.watch(this.services.access, this.access, [...this.planning.met.values()], template);
      execution = await this.withMemory((engine) => this.execute(engine, planned));
      const batches = await this.stream(execution, planned);
      return {
        columns: columnsOf(planned, execution.types),
        notices: planned.notices,
        revision: this.access.revision,
        batches,
      };
    } catch (error) {
      execution?.close();
      throw await this.fail(error);
    }
  }

  private get task(): Task {
    const { asked, text, arguments: given } = this.request;
    const characters = text.length + (given?.length ?? 0);
    return { access: this.access, collaboration: this.participation?.localName, asked, characters };
  }

  private async plan(): Promise<Planned> {
    const { collaboration } = this.caller;
    this.participation = collaboration === undefined ? undefined : participationNamed(this.access, collaboration);
    return this.services.planner.plan(this.task, this.planning);
  }

  private async withMemory<T>(work: (engine: Engine) => Promise<T>): Promise<T> {
    const { engine, spares } = this.services;
    try {
      return await work(engine);
    } catch (error) {
      if (!spares || !(error instanceof EngineFailure && error.isOutOfMemory)) throw error;
      this.spare = await spares.take(this.access.account, this.watchdog.signal);
      return work(this.spare.engine);
    }
  }

  /** Which stages run depends on the data, so their failure must not show: the single statement takes over. */
  private async execute(engine: Engine, { job, stagedJob }: Planned): Promise<Execution> {
    const { onFailure } = this.services;
    try {
      if (stagedJob) return await engine.execute(stagedJob, this.watchdog.signal);
    } catch (error) {
      if (!(error instanceof EngineFailure)) throw error;
      onFailure(this.id, error);
    }
    return engine.execute(job, this.watchdog.signal);
  }

  /** The first batch is read here, so that most failures are refusals and not broken streams. */
  private async stream(execution: Execution, planned: Planned): Promise<AsyncIterable<Row[]>> {
    const read = (): Promise<Row[] | undefined> => this.next(execution, planned);
    return new Batches(await read(), read, this.watchdog.signal, async (error) => {
      execution.close(error === undefined);
      if (error !== undefined) throw await this.fail(error);
      await this.finish('OK');
    });
  }

  private async next(execution: Execution, { views }: Planned): Promise<Row[] | undefined> {
    const batch = await execution.next();
    const swapped = views.find(({ source }) => !source.isIntact());
    if (swapped) throw unavailable(swapped.target);
    const { resultRows } = this.services.limits;
    if (this.rows + (batch?.length ?? 0) > resultRows) {
      throw new Refusal(
        'LIMIT_EXCEEDED',
        `The result has more rows than the limit of ${resultRows}.`,
        'Aggregate or filter it, or add a LIMIT.',
      );
    }
    this.rows += batch?.length ?? 0;
    return batch;
  }

  private async log(end?: AuditEnd): Promise<void> {
    const { account, protocol } = this.caller;
    const { asked, text, arguments: given } = this.request;
    const targets = [...this.planning.met.values()];
    const start: AuditStart = {
      ...{
        id: this.id,
        startedAt: this.startedAt.toISOString(),
        account,
        protocol,
        kind: asked.kind,
        arguments: given,
      },
      text: text.slice(0, this.services.limits.sqlBytes),
      revision: this.access.revision,
      collaboration: (this.participation ?? targets[0]?.participation)?.collaboration ?? null,
      datasets: targets.map(auditedDataset),
    };
    try {
      await this.services.audit.begin(start, end);
      this.logged = true;
    } catch (error) {
      this.services.onFailure(this.id, error);
      throw new Refusal(
        'UNAVAILABLE',
        'The audit log cannot be written, so no query can run.',
        'Try again later, or tell the operator.',
      );
    }
  }

  /** The entry that says that the query ran is already durable, so a failure to complete it stops nothing. */
  private async finish(outcome: AuditEnd['outcome']): Promise<void> {
    this.letGo();
    const end = { outcome, rows: this.rows, milliseconds: Date.now() - this.startedAt.getTime() };
    const written = this.logged ? this.services.audit.finish(this.id, end) : this.log(end);
    await written.catch((error: unknown) => error instanceof Refusal || this.services.onFailure(this.id, error));
  }

  private letGo(): void {
    this.watchdog.stop();
    this.spare?.release();
  }

  private async fail(error: unknown): Promise<Refusal> {
    const refusal = await this.refusalFor(error);
    await this.finish(refusal.code);
    return refusal;
  }

  /** Whatever went wrong, as something that the caller may be told. */
  private async refusalFor(error: unknown): Promise<Refusal> {
    const { asked } = this.request;
    // A template's SQL is not the caller's text, so a refusal cannot point into it.
    if (error instanceof Refusal) return asked.kind === 'query' ? error.locate(asked.sql) : error;
    if (error instanceof EngineFailure) {
      if (error.isTooDeep) return tooDeep(this.services.limits.nesting, undefined);
      if (error.isOutOfMemory) {
        return new Refusal(
          'LIMIT_EXCEEDED',
          'The query needs more memory than the limit.',
          'Filter earlier, or join fewer rows.',
        );
      }
      const cause: unknown = await this.services.planner
        .diagnose(this.task, this.planning)
        .catch((found: unknown) => found);
      if (cause instanceof Refusal) return this.refusalFor(cause);
    }
    this.services.onFailure(this.id, error);
    if (error instanceof EngineFailure && error.stage === 'planning') {
      const hint =
        'Write it more simply: turn correlated subqueries into joins, and CAST values that are compared to one type.';
      return new Refusal('UNSUPPORTED_SQL', `The engine cannot plan this query (audit id ${this.id}).`, hint);
    }
    const hint = 'A cast, an overflow or a subquery with several rows may be the cause: try TRY_CAST or TRY(…).';
    return new Refusal('EXECUTION_FAILED', `The query failed while it ran (audit id ${this.id}).`, hint);
  }
}

function columnsOf({ names }: Planned, types: readonly string[]): Column[] {
  return names.map((name, index) => ({ name, type: types[index] ?? 'VARCHAR' }));
}
