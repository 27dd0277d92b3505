import { createHash } from 'node:crypto';
import { assertDefined } from '../../common/errors.js';
import { SCALARS } from '../../sql/functions/scalars.js';
import type { Relation, View } from '../../sql/plan/plan.js';
import type { Staged } from '../../sql/plan/stages.js';
import { partsIn, stepsOf } from '../../sql/plan/walk.js';
import { quoteName } from '../../sql/dialects/duckdb/expression.js';
import { print } from '../../sql/dialects/duckdb/print.js';
import type { StagedJob } from './engine.js';
import type { StoredView } from './sandbox.js';

const MAX_COPIED_ROWS = 10_000;

/** What a view needs to know of the source that it reads. */
interface ViewSource {
  readonly columns: readonly { readonly name: string }[];
  readonly relation: string;
  readonly rowId: string;
  readonly files: readonly string[];
  readonly fingerprint: string;
  readonly report: { readonly rows: number };
}

/** A view whose plan reads one source: its columns in order, and then its row id. */
export function storedView(relation: Relation, source: ViewSource): StoredView {
  const field = (index: number, alias: string): string => {
    const column = source.columns[index];
    return column ? `${alias}.${quoteName(column.name)}` : source.rowId;
  };
  const sql = print(relation, () => ({ sql: source.relation, field }));
  // A view remembers its columns' types, so a file that is replaced in place gets a new one.
  const name = `v${createHash('sha256').update(`${source.fingerprint} ${sql}`).digest('hex').slice(0, 32)}`;
  const parts = partsIn(stepsOf(relation.plan));
  const readsClock = parts.some((part) => part.kind === 'apply' && SCALARS.get(part.name)?.clock === true);
  return { name, sql, files: source.files, mayBeCopied: source.report.rows <= MAX_COPIED_ROWS && !readsClock };
}

type Names = ReadonlyMap<View, { readonly name: string }>;

export function printOver(relation: Relation, tables: Names): string {
  return print(relation, (view) => ({
    sql: assertDefined(tables.get(view), `the view ${view.name}`).name,
    field: (index, alias) => `${alias}.c${index}`,
  }));
}

export function stagedSqlFor(staged: Staged, views: Names): StagedJob['sql'] {
  return async (execution) => {
    const tables = new Map(views);
    const last = await staged({
      ask: (relation) => execution.ask(printOver(relation, tables)),
      async keep(relation) {
        const table = { name: await execution.keep(printOver(relation, tables)), columns: [] };
        tables.set(table, table);
        return table;
      },
    });
    return printOver(last, tables);
  };
}
