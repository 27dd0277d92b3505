import type { Listing } from '../catalog/listings/listings.js';
import type { NdjsonLine } from '../common/format/ndjson.js';
import { Refusal } from '../common/refusal.js';
import type { Row, TableStream } from '../common/table.js';
import type { Client, ClientOptions } from './client.js';
import { HttpClient, refusalIn } from './http.js';

const LISTING_PATHS: Record<Listing, string> = {
  collaborations: 'collaborations',
  status: 'status',
  offerings: 'data-offerings',
  templates: 'templates',
};

function cutShort(): Refusal {
  return new Refusal('UNAVAILABLE', 'The connection ended before the result did.', 'Run the query again.');
}

/** An account's way in: over HTTP, with its token. */
export function remoteClient(options: ClientOptions): Client {
  const connection = new HttpClient(options);
  const open = new Set<AsyncGenerator<NdjsonLine, undefined>>();
  const within = (name: string, path: string): string => `collaborations/${encodeURIComponent(name)}/${path}`;

  async function* batchesOf(lines: AsyncGenerator<NdjsonLine, undefined>): AsyncGenerator<readonly Row[]> {
    for await (const line of lines) {
      if ('end' in line) return;
      if (!('rows' in line)) throw refusalIn(line) ?? cutShort();
      yield line.rows;
    }
    throw cutShort();
  }

  async function stream(path: string, body: unknown): Promise<TableStream> {
    const lines = connection.lines<NdjsonLine>(path, body);
    open.add(lines);
    const { value: head } = await lines.next();
    if (!head || !('columns' in head)) throw cutShort();
    return { ...head, batches: batchesOf(lines) };
  }

  return {
    query: (sql, collaboration, values) =>
      stream('query', { sql, collaboration, parameters: values && Object.fromEntries(values) }),
    explain: (sql, collaboration) => connection.json('explain', {}, { sql, collaboration }),
    run: (collaboration, spec) => stream(within(collaboration, 'run'), spec),
    list: (listing, about) => connection.json(LISTING_PATHS[listing], about),
    resources: () => connection.json('resources'),
    review: ({ owner, name }) => connection.json(within(name, 'review'), { owner }),
    audit: (log, filter) => connection.json(log === 'changes' ? 'audit/changes' : 'audit', { ...filter }),
    history: (question) => connection.json('history', question),
    close: async () => void (await Promise.all([...open].map((lines) => lines.return(undefined)))),
  };
}
