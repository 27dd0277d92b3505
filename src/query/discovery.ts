import type { Access } from '../catalog/access.js';
import { sameName } from '../common/names.js';
import { Refusal } from '../common/refusal.js';
import type { Column, Row, Table } from '../common/table.js';
import { freeformNamespace, freeformTargets, participationNamed, viewNameOf } from '../compiler/namespace.js';
import type { Task } from '../compiler/task.js';
import { Cursor } from '../sql/text/cursor.js';
import type { Processor } from './processor.js';

/** SHOW TABLES or DESCRIBE: a statement that tells what can be queried, and reads no row. */
export interface Discovery {
  readonly columns: readonly Column[];
  answer(processor: Processor, task: Task, signal: AbortSignal): Promise<Table>;
}

const USAGE = 'SHOW TABLES, DESCRIBE view, or DESCRIBE SELECT …';
const QUERY_STARTS = ['select', 'with', 'from', 'values', '('];

function discovery(
  names: readonly string[],
  rowsOf: (processor: Processor, task: Task, signal: AbortSignal) => Row[] | Promise<Row[]>,
): Discovery {
  const columns = names.map((name) => ({ name, type: 'VARCHAR' }));
  return {
    columns,
    answer: async (processor, task, signal) => {
      const rows = await rowsOf(processor, task, signal);
      return { columns, rows, notices: [], revision: task.access.revision };
    },
  };
}

/** `name` is the shortest that a query can use: with no current collaboration, that is the full one. */
function viewRows(access: Access, collaboration: string | undefined): Row[] {
  const current = collaboration === undefined ? undefined : participationNamed(access, collaboration);
  const targets = freeformTargets(current ? [current] : access.participations);
  return targets.map((target) => {
    const { alias, provider } = target.link.dataset;
    const full = viewNameOf(target);
    const isUnique = targets.filter(({ link }) => sameName(link.dataset.alias, alias)).length === 1;
    return [current && isUnique ? alias : full, full, target.participation.localName, provider];
  });
}

async function viewColumns(
  cursor: Cursor,
  processor: Processor,
  task: Task,
  signal: AbortSignal,
): Promise<readonly Column[]> {
  const { access, collaboration } = task;
  const at = cursor.peek()?.start ?? 0;
  const parts = cursor.list('.', () => cursor.name());
  cursor.end();
  const current = collaboration === undefined ? undefined : participationNamed(access, collaboration);
  const target = freeformNamespace(access, current)(parts, at);
  const columns = await processor.columns(access, target, signal, access.account);
  if (columns.length > 0) return columns;
  const message = `The dataset ${target.link.dataset.alias} cannot be read at present.`;
  throw new Refusal('UNAVAILABLE', message, 'Try again later, or tell its provider.', at);
}

/** The keyword is blanked out, so that a refusal's place holds for the statement as it was written. */
function queryColumns(
  cursor: Cursor,
  processor: Processor,
  task: Task,
  signal: AbortSignal,
): Promise<readonly Column[]> {
  const start = cursor.peek()?.start ?? 0;
  const sql = ' '.repeat(start) + cursor.sql.slice(start);
  return processor.describe(
    { ...task, asked: task.asked.kind === 'query' ? { ...task.asked, sql } : task.asked },
    signal,
  );
}

/** Undefined for any other statement. It takes the spellings of DuckDB and of Snowflake. */
export function readDiscovery(sql: string): Discovery | undefined {
  const cursor = new Cursor(sql, USAGE);
  const takeOne = (...phrases: string[]): boolean => phrases.some((phrase) => cursor.take(...phrase.split(' ')));
  if (takeOne('show tables', 'show views', 'show all tables', 'show terse tables', 'show terse views')) {
    return discovery(['name', 'full_name', 'collaboration', 'provider'], (_, { access, collaboration }) => {
      cursor.end();
      return viewRows(access, collaboration);
    });
  }
  if (!takeOne('describe', 'desc', 'show columns in', 'show columns from')) return undefined;
  const isView = takeOne('table', 'view') || !QUERY_STARTS.some((word) => cursor.sees(word));
  return discovery(['column_name', 'column_type'], async (...context) => {
    const columns = await (isView ? viewColumns : queryColumns)(cursor, ...context);
    return columns.map(({ name, type }) => [name, type]);
  });
}
