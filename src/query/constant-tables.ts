import { assertDefined } from '../common/errors.js';
import type { QueryLimits } from '../common/limits.js';
import { Refusal } from '../common/refusal.js';
import type { Column, Row, Table } from '../common/table.js';
import { EngineFailure, orThrow, type Cursor, type Job, type Outcome } from '../engines/executor.js';
import { bind } from '../sql/bind/bind.js';
import type { ParameterValue } from '../sql/parameters.js';
import { parse, type Grammar } from '../sql/parse.js';
import type { View } from '../sql/plan/plan.js';
import { unsupported } from '../sql/refusals.js';
import { quoteString } from '../sql/dialects/duckdb/expression.js';
import { print, type Table as PrintedTable } from '../sql/dialects/duckdb/print.js';
import { Watchdog } from './watchdog.js';

export type Constant = null | boolean | number | string;

export interface ConstantTable extends View {
  readonly rows: readonly (readonly Constant[])[];
}

export interface ConstantQuery {
  readonly sql: string;
  readonly account: string;
  readonly parameters: ReadonlyMap<string, ParameterValue>;
  /** Throws the refusal for a name that means nothing. */
  readonly tableNamed: (parts: readonly string[]) => ConstantTable;
  readonly signal: AbortSignal | undefined;
}

/** An engine that holds no data: it stores nothing and can open no file. */
export interface EmptyEngine extends Grammar {
  execute(job: Pick<Job, 'sql'>): Promise<Outcome<Cursor>>;
}

const MAX_RESULT_CHARACTERS = 32_000_000;

function literal(value: Constant | undefined): string {
  return typeof value === 'string' ? quoteString(value.replaceAll('\0', '')) : String(value ?? null);
}

/** A table as a subquery. A column that is the same in every row is written once. */
function printed({ columns, rows }: ConstantTable): PrintedTable {
  const varying = [...columns.keys()].filter((i) => rows.some((row) => row[i] !== rows[0]?.[i]));
  const list = columns.map(({ type }, i) => {
    return `CAST(${varying.includes(i) ? `col${varying.indexOf(i) + 1}` : literal(rows[0]?.[i])} AS ${type}) AS c${i}`;
  });
  const values = rows.map((row) => `(${[0, ...varying.map((i) => literal(row[i]))].join(', ')})`);
  const from = rows.length > 0 ? `FROM (VALUES ${values.join(', ')})` : 'WHERE false';
  return { sql: `(SELECT ${list.join(', ')} ${from})`, field: (index, alias) => `${alias}.c${index}` };
}

/**
 * Answers SQL about small tables that come with each query, such as a client's questions about its views. The SQL passes
 * the same parser and binder as any other.
 */
export class ConstantTables {
  constructor(
    private readonly limits: QueryLimits,
    private readonly engineFor: (account: string, signal: AbortSignal) => EmptyEngine,
  ) {}

  async query({
    sql,
    account,
    parameters,
    tableNamed,
    signal,
  }: ConstantQuery): Promise<Pick<Table, 'columns' | 'rows'>> {
    const { limits } = this;
    const watchdog = new Watchdog(signal, limits);
    const engine = this.engineFor(account, watchdog.signal);
    const tables = new Map<View, ConstantTable>();
    const viewNamed = (parts: readonly string[]): View => {
      const table = tableNamed(parts);
      tables.set(table, table);
      return table;
    };
    let cursor: Cursor | undefined;
    try {
      const query = bind(await parse(sql, engine, limits), { account, parameters, limits, viewNamed });
      if (query.series[0]) throw unsupported('A series in a catalog query', query.series[0].at, 'Write VALUES.');
      let size = 0;
      const text = print(query, (view) => {
        const table = printed(assertDefined(tables.get(view), 'a table'));
        if ((size += table.sql.length) > MAX_RESULT_CHARACTERS / 4) throw tooMuch('reads more tables');
        return table;
      });
      cursor = orThrow(await engine.execute({ sql: text }));
      const { types } = cursor;
      const columns = query.names.map((name, index): Column => ({ name, type: types[index] ?? 'VARCHAR' }));
      return { columns, rows: await this.rowsOf(cursor) };
    } catch (error) {
      if (!(error instanceof EngineFailure)) throw error;
      if (error.failure.reason === 'memory') throw tooMuch('needs more memory');
      // The engine has seen only the caller's own text and tables, so its words are safe to pass on.
      const message = `The catalog query failed: ${error.message.split('\n', 1)[0]?.slice(0, 200)}`;
      throw new Refusal('EXECUTION_FAILED', message, 'Write it more simply, or ask information_schema.');
    } finally {
      cursor?.close();
      watchdog.stop();
    }
  }

  private async rowsOf(cursor: Cursor): Promise<Row[]> {
    const rows: Row[] = [];
    let size = 0;
    for (let batch = orThrow(await cursor.next()); batch; batch = orThrow(await cursor.next())) {
      rows.push(...batch);
      size += JSON.stringify(batch).length;
      if (rows.length > this.limits.resultRows || size > MAX_RESULT_CHARACTERS) throw tooMuch('gives more rows');
    }
    return rows;
  }
}

function tooMuch(what: string): Refusal {
  return new Refusal('LIMIT_EXCEEDED', `The catalog query ${what} than the limit allows.`, 'Ask for less at a time.');
}
