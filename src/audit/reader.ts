import type { Change } from '../catalog/diff.js';
import { historyOf, type HistoryQuestion } from '../catalog/history.js';
import type { Page } from '../common/pages.js';
import type { Column, Row, Table } from '../common/table.js';
import type { ChangeRecord } from '../store/audit-records.js';
import type { Store } from '../store/store.js';
import { ENTRY_COLUMNS, entryRows } from './entry.js';
import { invalid, moment, pageSize, recordFilter, type AuditFilter } from './filter.js';
import { ProvidedNames, type SourceColumns } from './provided-names.js';

export type AuditPage = Page;

/** How much of an ISO time names each period, and what completes it to that period's first moment. */
const PERIODS = { minute: [16, ':00Z'], hour: [13, ':00:00Z'], day: [10, 'T00:00:00Z'] } as const;
export type Period = keyof typeof PERIODS;

const MAX_COUNTS = 10_000;
const CHANGE_NAMES = ['COMMITTED_AT', 'REVISION', 'ACTION', 'KIND', 'ACCOUNT', 'COLLABORATION', 'NAME'];

function typed(type: string, names: readonly string[]): Column[] {
  return names.map((name) => ({ name, type }));
}

function page(columns: readonly Column[], rows: Row[], revision: string, next: string | undefined): AuditPage {
  const notices = next === undefined ? [] : [`There are older entries. For the next page, give before as ${next}.`];
  return { columns, rows, notices, revision, next: next ?? null };
}

function kindAndName(change: Change): [string, string] {
  if (change.subject === 'resource') return [change.value.kind, change.value.name];
  return change.subject === 'link' ? ['link', change.value.templateView] : ['template', change.value.id];
}

function concerns(reader: string, { change }: ChangeRecord): boolean {
  return change.account === reader || (change.subject === 'link' && change.value.dataset.provider === reader);
}

/** The audit log as each account may see it: a runner its own queries, and a provider those that named its data. */
export class AuditReader {
  constructor(
    private readonly store: Pick<Store, 'load' | 'auditRecords' | 'accessChanges'>,
    /** Without it, a provider's withheld columns are hidden from it as others' names are. */
    private readonly sources?: SourceColumns,
  ) {}

  /** Queries and runs, newest first. */
  async entries(reader: string, filter: AuditFilter = {}): Promise<AuditPage> {
    const state = await this.store.load();
    const { before } = filter;
    const found = /^[0-9a-f-]*$/.test(before ?? '')
      ? await this.store.auditRecords.entries(recordFilter(state, reader, filter), pageSize(filter), before)
      : undefined;
    if (!found) throw invalid('before', 'Give the ID of an entry of your log.');
    const next = found.more ? found.records.at(-1)?.id : undefined;
    const provided = new ProvidedNames(state, reader, this.sources);
    return page(ENTRY_COLUMNS, await entryRows(reader, provided, found.records), state.revision, next);
  }

  /** How many there were in each period, by outcome, oldest first. */
  async counts(reader: string, period: Period, filter: AuditFilter = {}): Promise<Table> {
    const state = await this.store.load();
    const [characters, rest] = PERIODS[period];
    const found = await this.store.auditRecords.counts(recordFilter(state, reader, filter), characters, MAX_COUNTS + 1);
    const cut = found[MAX_COUNTS]?.period;
    return {
      columns: [...typed('VARCHAR', ['PERIOD', 'OUTCOME']), ...typed('BIGINT', ['QUERIES', 'ROWS'])],
      rows: found
        .filter((count) => count.period !== cut)
        .map((count) => [count.period + rest, count.outcome ?? 'UNFINISHED', count.entries, count.rows])
        .reverse(),
      notices: cut ? [`The periods up to ${cut + rest} are left out. Count by a longer period, or give until.`] : [],
      revision: state.revision,
    };
  }

  /** Who could read which dataset, from which revision to which. */
  async history(question: HistoryQuestion): Promise<Table> {
    const { revision } = await this.store.load();
    const changes = await this.store.accessChanges();
    const { dataset, viewer } = question;
    const table = historyOf(changes, { ...question, at: moment('at', question.at) }, revision);
    // To an auditor, no rows for a misspelt name would read as "nobody".
    if (dataset === undefined || historyOf(changes, { dataset, viewer }, revision).rows.length > 0) return table;
    return {
      ...table,
      notices: [`No dataset called ${dataset} was ever linked. Leave the name out to list them all.`],
    };
  }

  /** Changes to the catalog, newest first. */
  async changes(reader: string, filter: AuditFilter = {}): Promise<AuditPage> {
    const state = await this.store.load();
    const limit = pageSize(filter);
    const place = filter.before === undefined ? undefined : /^(\d{1,15})\.(\d{1,9})$/.exec(filter.before);
    if (place === null) throw invalid('before', 'Give the value that the page before named.');
    if (filter.outcome !== undefined) throw invalid('outcome', 'A change has no outcome: leave it out.');
    const before = place && ([Number(place[1]), Number(place[2])] as const);
    const found = await this.store.auditRecords.changes(recordFilter(state, reader, filter), limit + 1, before);
    const rows = found
      .slice(0, limit)
      .filter((record) => concerns(reader, record))
      .map(({ committedAt, revision, collaboration, change }) => {
        const [kind, name] = kindAndName(change);
        return [committedAt, revision, change.action, kind, change.account, collaboration?.split('/')[1] ?? null, name];
      });
    const next = found.length > limit ? found[limit - 1]?.place.join('.') : undefined;
    return page(typed('VARCHAR', CHANGE_NAMES), rows, state.revision, next);
  }
}
