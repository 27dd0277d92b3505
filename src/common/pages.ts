import type { Row, Table, TableStream } from './table.js';

/** One page of a longer table. */
export interface Page extends Table {
  /** The `before` that gives the next, older page. Null on the last. */
  readonly next: string | null;
}

/** All the pages as one table, each fetched when it is wanted. A failure is thrown, and never ends it in silence. */
export async function allPages(fetchPage: (before: string | undefined) => Promise<Page>): Promise<TableStream> {
  const first = await fetchPage(undefined);
  async function* batches(): AsyncGenerator<readonly Row[]> {
    for (let page = first; ; page = await fetchPage(page.next)) {
      yield page.rows;
      if (page.next === null) return;
    }
  }
  return { columns: first.columns, notices: [], revision: first.revision, batches: batches() };
}
