import { canonicalJson } from '../common/canonical-json.js';
import { resourceKey } from '../resources/resource.js';
import type { Outcome } from '../origins/origin.js';
import { hasStatus, type Api } from './api.js';
import { noticeOfStatus, noticesOfChange, noticesOfPhase, type Notice } from './events.js';
import { holding, isHeld, needsHolding } from './finalizer.js';
import { patchOf, type ClusterObject, type Patch } from './objects.js';
import type { Entry, Reading } from './reading.js';
import { statusesIn, unfinishedTeardown } from './status.js';

const WRITERS = 4;
/** Status must not hold up the next change. What is left waits for the pass that these very writes set off. */
const BUDGET_MILLISECONDS = 3000;

export interface Reporting {
  readonly api: Api;
  readonly record: (object: ClusterObject, notice: Notice) => void;
}

/** Writes finalizers, status and events where they differ from what was read. */
export async function report(
  { entries, snapshot }: Reading,
  outcome: Outcome,
  { api, record }: Reporting,
): Promise<void> {
  const { state, diagnostics } = outcome;
  const statusOf = statusesIn(state, diagnostics, `${new Date().toISOString().slice(0, 19)}Z`);
  const deadline = performance.now() + BUDGET_MILLISECONDS;
  let written = 0;

  async function patch(object: ClusterObject, change: Patch): Promise<ClusterObject> {
    const patched = await api.json<ClusterObject>(patchOf(object, change));
    written++;
    return patched;
  }

  async function settle(entry: Entry): Promise<void> {
    let { object } = entry;
    if (entry.deleting) {
      // One that another's finalizer holds stays in sight, and must not go on saying Ready.
      if (isHeld(object) && !unfinishedTeardown(state, object)) {
        await patch(object, holding(object, false));
        return;
      }
    } else if (snapshot.partial) return;
    else if (needsHolding(object)) object = await patch(object, holding(object, true));
    const status = statusOf(entry);
    if (canonicalJson(status) === canonicalJson(object.status ?? {})) return;
    await patch(object, { status: { id: null, digest: null, collaborators: null, ...status } });
    const notice = noticeOfStatus(object.status, status);
    if (notice) record(object, notice);
  }

  recordOutcome(entries, outcome, record);
  const queue = entries.toSorted((a, b) => Number(a.deleting) - Number(b.deleting));
  const failures: unknown[] = [];
  const goesOn = (): boolean => performance.now() < deadline || written + failures.length === 0;
  async function write(): Promise<void> {
    for (let entry = queue.pop(); entry && goesOn(); entry = queue.pop()) {
      // An object that has changed or gone since it was read has a pass of its own coming.
      await settle(entry).catch((error: unknown) => hasStatus(error, 404, 409) || failures.push(error));
    }
  }
  await Promise.all(Array.from({ length: WRITERS }, write));
  if (failures.length > 0) throw failures[0];
}

function recordOutcome(entries: readonly Entry[], { changes, passed }: Outcome, record: Reporting['record']): void {
  const objects = new Map<string, ClusterObject>();
  for (const { resource, object } of entries) if (resource) objects.set(resourceKey(resource), object);
  for (const notice of [...changes.flatMap(noticesOfChange), ...passed.flatMap(noticesOfPhase)]) {
    const object = notice.about.map((key) => objects.get(key)).find(Boolean);
    if (object) record(object, notice);
  }
}
