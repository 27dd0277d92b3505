import { Refusal, type RefusalBody } from '../refusal.js';
import { remaindersOf, type Row, type TableHead, type TableStream } from '../table.js';

/** The head comes first, then any number of batches, and last an `end` or an `error`. Without either, it is cut short. */
export type NdjsonLine =
  | TableHead
  | { readonly rows: readonly Row[] }
  | { readonly end: { rows: number } & Pick<TableHead, 'remainderRows'> }
  | RefusalBody;

function line(value: NdjsonLine): string {
  return `${JSON.stringify(value)}\n`;
}

/** For a reader that handles rows as they come. Like `jsonChunks`, it ends with a late refusal and then throws it. */
export async function* ndjsonChunks({ batches, ...head }: TableStream): AsyncGenerator<string> {
  let pending = line({ ...head, remainderRows: undefined });
  let count = 0;
  try {
    for await (const rows of batches) {
      yield pending + line({ rows });
      pending = '';
      count += rows.length;
    }
  } catch (error) {
    if (pending === '' && error instanceof Refusal) yield line(error.toJSON());
    throw error;
  }
  yield pending + line({ end: { rows: count, ...remaindersOf(head) } });
}
