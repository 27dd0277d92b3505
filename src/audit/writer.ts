import { agreementKey } from '../catalog/catalog.js';
import type { State } from '../catalog/state.js';
import type { AuditEnd, AuditStart, AuditWriter } from '../store/audit-log.js';
import type { FormerLink } from '../store/audit-records.js';
import type { Store } from '../store/store.js';
import { namedDatasets, type LinkHistory } from './named-datasets.js';
import { metAllNames } from './outcomes.js';

/**
 * The writer that every query path logs through. A request can be refused before its names are looked up, so this finds
 * the datasets that it names, and their providers read its entry too.
 */
export function auditLog(store: Pick<Store, 'load' | 'audit' | 'auditRecords'>): AuditWriter {
  const histories = new WeakMap<State, Map<string, readonly FormerLink[]>>();

  async function withNamed(start: AuditStart): Promise<AuditStart> {
    const state = await store.load();
    const known = histories.get(state) ?? new Map<string, readonly FormerLink[]>();
    histories.set(state, known);
    const history: LinkHistory = async (collaboration) => {
      const key = agreementKey(collaboration);
      const links = known.get(key) ?? (await store.auditRecords.links(key));
      known.set(key, links);
      return links;
    };
    return {
      ...start,
      endedEarly: true,
      datasets: [...start.datasets, ...(await namedDatasets(state, history, start))],
    };
  }

  return {
    async begin(start: AuditStart, end?: AuditEnd) {
      // A failure that comes before the query has started is one of compiling, at any point of it.
      if (metAllNames(end?.outcome) && end?.outcome !== 'EXECUTION_FAILED') return store.audit.begin(start, end);
      // The entry must not be lost with the search.
      const whole = await withNamed(start).catch(async (error: unknown) => {
        await store.audit.begin({ ...start, endedEarly: true }, end);
        throw error;
      });
      return store.audit.begin(whole, end);
    },
    finish: (id, end) => store.audit.finish(id, end),
  };
}
