import type { Analyses, Query } from '../query/analyses.js';
import type { CollaborationId } from '../catalog/access.js';
import type { HistoryQuestion } from '../catalog/history.js';
import type { Listing } from '../catalog/listings/listings.js';
import type { Viewer } from '../catalog/listings/visible.js';
import type { Review } from '../catalog/review/review.js';
import { CannotRun } from '../common/errors.js';
import type { Table, TableStream } from '../common/table.js';
import type { Progress } from '../sources/conversion-queue.js';
import type { AuditFilter } from '../audit/filter.js';
import type { AuditPage, AuditReader } from '../audit/reader.js';
import type { ServerOptions, StateOptions } from '../cli/options.js';

/** All that the reading commands ask, as one account. Every "no" is a `Refusal`. */
export interface Client {
  query(sql: string, collaboration: string | undefined, parameters?: Query['parameters']): Promise<TableStream>;
  explain(sql: string, collaboration: string | undefined): Promise<Table>;
  run(collaboration: string, spec: unknown): Promise<TableStream>;
  list(listing: Listing, about: Omit<Viewer, 'account'>): Promise<Table>;
  resources(): Promise<Table>;
  review(collaboration: CollaborationId): Promise<Review>;
  audit(log: 'entries' | 'changes', filter: AuditFilter): Promise<AuditPage>;
  history(question: Omit<HistoryQuestion, 'viewer'>): Promise<Table>;
  close(): Promise<void>;
}

export interface ClientOptions extends StateOptions, ServerOptions {
  readonly as?: string | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

/** The account that the operator acts as. */
export function accountOf({ as }: Pick<ClientOptions, 'as'>): string {
  if (as !== undefined) return as;
  throw new CannotRun('No account is given.', 'Pass --as <account>, or --server with a token in ANTEROOM_TOKEN.');
}

export async function withClient<T>(options: ClientOptions, work: (client: Client) => Promise<T>): Promise<T> {
  const client =
    options.server === undefined ? await localClient(options) : (await import('./remote.js')).remoteClient(options);
  try {
    return await work(client);
  } finally {
    await client.close();
  }
}

/** The operator's way in: straight to the state. The engine and the listings each load only when they are used. */
async function localClient({ state, as, onProgress }: ClientOptions): Promise<Client> {
  const { cacheDirectoryOf, openStore } = await import('../store/open.js');
  const store = await openStore(state, { create: false });
  let runtime: { readonly analyses: Analyses; close(): Promise<void> } | undefined;
  const analyses = async (): Promise<Analyses> => {
    const { openRuntime } = await import('../query/runtime.js');
    runtime ??= await openRuntime({
      ...(await store.settings()),
      onProgress,
      access: store,
      audit: store.audit,
      cacheDirectory: cacheDirectoryOf(state),
    });
    return runtime.analyses;
  };
  const listings = (): Promise<typeof import('../catalog/listings/listings.js')> =>
    import('../catalog/listings/listings.js');
  const reader = async (): Promise<AuditReader> => new (await import('../audit/reader.js')).AuditReader(store);
  const account = (): string => accountOf({ as });
  const protocol = 'cli';
  return {
    query: async (sql, collaboration, parameters) =>
      (await analyses()).query({ account: account(), protocol, collaboration }, { sql, parameters }),
    explain: async (sql, collaboration) =>
      (await analyses()).explain({ account: account(), protocol, collaboration }, { sql }),
    run: async (collaboration, spec) => (await analyses()).run({ account: account(), protocol, collaboration }, spec),
    list: async (listing, about) =>
      (await listings()).list(await store.load(), listing, { ...about, account: account() }),
    resources: async () => (await listings()).listResources(await store.load(), as),
    review: async (id) => (await import('../catalog/review/review.js')).review(await store.load(), account(), id),
    audit: async (log, filter) => (await reader())[log](account(), filter),
    history: async (question) => (await reader()).history({ ...question, viewer: as }),
    async close() {
      await runtime?.close();
      await store.close();
    },
  };
}
