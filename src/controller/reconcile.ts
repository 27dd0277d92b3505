import type { Inspector } from '../query/analyses.js';
import { CannotRun } from '../common/errors.js';
import type { Snapshot } from '../origins/origin.js';
import type { Store, StoredState } from '../store/store.js';
import { inspection } from './inspection.js';
import { propose, type Proposal } from './propose.js';

const MAX_ATTEMPTS = 10;

export interface ReconcileOptions {
  readonly store: Store;
  readonly inspector?: Inspector | undefined;
  /** An absolute path. */
  readonly dataRoot: string;
  readonly allowEmpty?: boolean | undefined;
}

export interface Reconciled extends Proposal {
  readonly before: StoredState;
  readonly state: StoredState;
}

/** The origin holds no resource, and to follow it would remove everything. */
export class EmptyOrigin extends CannotRun {
  constructor() {
    super(
      'No valid resource was found, so nothing was changed.',
      'Check the path. To remove everything on purpose, pass --allow-empty.',
    );
  }
}

/**
 * Where deletions are announced, emptiness is believed while one is under way, or when there is no Collaboration to tear
 * down. A cluster that has lost its objects announces nothing.
 */
function isMeant({ deleting }: Snapshot, before: StoredState): boolean {
  return deleting !== undefined && (deleting.length > 0 || before.agreements.size === 0);
}

/** Makes the store match a snapshot, in one transaction. Access has changed, in every process, when this resolves. */
export async function reconcile(snapshot: Snapshot, options: ReconcileOptions): Promise<Reconciled> {
  const { store, dataRoot, allowEmpty } = options;
  const inspect = inspection(options);
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const before = await store.load();
    const proposal = await propose(snapshot, before, inspect);
    const empties = proposal.state.resources.size === 0 && snapshot.resources.length === 0;
    if (empties && !allowEmpty && !isMeant(snapshot, before)) throw new EmptyOrigin();
    const state = await store.commit(before, { ...proposal, dataRoot, revision: snapshot.revision });
    if (state) return { ...proposal, before, state };
  }
  throw new CannotRun('Another process keeps changing the state.', 'Stop it, or try again.');
}
