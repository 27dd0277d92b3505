import { diffCatalogs, type Change } from '../catalog/diff.js';
import type { ResourceDiagnostic } from '../catalog/diagnostics.js';
import { nextState } from '../catalog/next-state.js';
import { resolve } from '../catalog/resolve.js';
import type { State } from '../catalog/state.js';
import type { Snapshot } from '../origins/origin.js';
import type { Resource } from '../resources/resource.js';
import { accountProblems } from './account-problems.js';
import { admit } from './broken-files.js';
import type { Inspection } from './inspection.js';
import { withTrueCauses } from './true-causes.js';

export interface Proposal {
  readonly state: State;
  readonly changes: readonly Change[];
  readonly diagnostics: readonly ResourceDiagnostic[];
  /** New and edited resources that wait for a broken file to be mended. */
  readonly heldBack: readonly Resource[];
}

/** What applying a snapshot would make of a state. It writes nothing. */
export async function propose(snapshot: Snapshot, before: State, inspect: Inspection): Promise<Proposal> {
  const { resources, provenances, held, heldBack } = await admit(
    snapshot,
    before,
    async (some) => resolve(some, await inspect(some)).catalog,
  );
  const resolution = resolve(resources, { ...(await inspect(resources)), held });
  const { catalog, diagnostics } = withTrueCauses(resolution, snapshot, heldBack);
  const next = nextState(before, catalog, provenances, new Date().toISOString());
  const state = snapshot.partial ? next : { ...next, problems: accountProblems(snapshot, diagnostics, next) };
  return { state, changes: diffCatalogs(before, catalog), diagnostics, heldBack };
}
