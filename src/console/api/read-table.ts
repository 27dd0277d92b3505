import { cellText } from '../../common/format/cell.js';
import type { NdjsonLine } from '../../common/format/ndjson.js';
import { Refusal } from '../../common/refusal.js';
import type { Row, Table, TableHead } from '../../common/table.js';
import { unreachable } from './failure.js';

async function* linesOf({ body }: Response): AsyncGenerator<string> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let pending = '';
  for (;;) {
    const step = await reader?.read().catch(() => undefined);
    if (!step || step.done) return;
    const [first, ...rest] = step.value.split('\n');
    const lines = [pending + first, ...rest];
    pending = lines.pop() ?? '';
    yield* lines;
  }
}

/** Gives the whole result or a refusal, and never the rows of one that was cut short. */
export async function readTable(response: Response, onRows: (count: number) => void): Promise<Table> {
  let head: TableHead | undefined;
  let end: Extract<NdjsonLine, { end: unknown }>['end'] | undefined;
  const rows: Row[] = [];
  for await (const text of linesOf(response)) {
    const line = JSON.parse(text) as NdjsonLine;
    if ('error' in line) throw Refusal.fromJSON(line);
    if ('columns' in line) head = line;
    else if ('end' in line) end = line.end;
    else {
      for (const row of line.rows) rows.push(row);
      onRows(rows.length);
    }
  }
  if (head && end?.rows === rows.length)
    return { ...head, rows, ...(end.remainderRows && { remainderRows: end.remainderRows }) };
  throw unreachable('The connection broke before the result was complete.');
}

/** A row's cells as text, by their column's name. NULL is absent. */
export type TextRecord = Partial<Record<string, string>>;

export function recordsOf({ columns, rows }: Table): TextRecord[] {
  return rows.map((row) =>
    Object.fromEntries(row.flatMap((cell, i) => (cell === null ? [] : [[columns[i]?.name ?? '', cellText(cell)]]))),
  );
}
