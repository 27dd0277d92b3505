import { resolve } from 'node:path';
import { makePlan, stateFrom, type ChangePlan } from '../authoring/plan/plan.js';
import { EMPTY_STATE, type State } from '../catalog/state.js';
import { listed } from '../common/names.js';
import { checkOptions, FLAG, TEXT, type Checks } from '../common/option-checks.js';
import { folderOrigin } from '../origins/folder.js';
import { changedDataFiles, snapshotAtRef } from '../origins/git/base.js';
import type { Snapshot } from '../origins/origin.js';
import { loadState } from '../store/open.js';
import { withInspector } from './inspecting.js';
import { checkDirectory, DEFAULT_STATE, FOLDER_CHECKS, type FolderOptions } from './options.js';

export interface PlanOptions extends FolderOptions {
  /** The state to compare with: a directory, or a `postgres://` URL. The default is `.anteroom`. */
  readonly state?: string | undefined;
  /** A git ref to compare with instead. No state and no data are then read. */
  readonly base?: string | undefined;
  /** Lets an empty folder remove everything. */
  readonly allowEmpty?: boolean | undefined;
}

export interface PlanResult extends ChangePlan {
  /** What the reader should know of the comparison, such as that there is no state yet. */
  readonly notes: readonly string[];
}

const CHECKS: Checks<PlanOptions> = { ...FOLDER_CHECKS, state: TEXT, base: TEXT, allowEmpty: FLAG };

/** What the folder is compared with, and what the reader should know of that. */
type Baseline = ({ readonly snapshot: Snapshot } | { readonly state: State; readonly dataRoot: string }) & {
  readonly notes: readonly string[];
};

export async function plan(directory: string, options: PlanOptions): Promise<PlanResult> {
  checkDirectory('plan', directory);
  checkOptions('plan', options, CHECKS);
  const { state = DEFAULT_STATE, data = directory, base, allowEmpty } = options;
  const snapshot = await folderOrigin(directory, { allowMissing: allowEmpty }).read();
  const baseline = base === undefined ? await stored(state, resolve(data)) : await atRef(directory, base);
  const planned = await withInspector(options, async ({ inspector }) =>
    'state' in baseline
      ? makePlan(snapshot, baseline.state, { inspector, allowEmpty, dataRoot: baseline.dataRoot })
      : makePlan(snapshot, await stateFrom(baseline.snapshot, inspector), { inspector, allowEmpty }),
  );
  return { ...planned, notes: baseline.notes };
}

async function atRef(directory: string, ref: string): Promise<Baseline> {
  const snapshot = await snapshotAtRef(directory, ref);
  const notes = snapshot.broken.map(
    ({ path }) => `${path} is broken at ${ref}, so what its account grants there counts as new.`,
  );
  const data = await changedDataFiles(directory, snapshot.revision);
  if (data.length > 0) notes.push(`A plan does not judge data, and these files changed too: ${listed(data)}.`);
  return { snapshot, notes };
}

async function stored(place: string, dataRoot: string): Promise<Baseline> {
  const state = await loadState(place);
  if (!state) {
    const note = 'There is no state yet, so everything is new. To compare with a git ref, pass --base.';
    return { state: EMPTY_STATE, dataRoot, notes: [note] };
  }
  const moved = `The state reads its data in ${state.dataRoot}, and this plan in ${dataRoot}. The files are not compared.`;
  return { state, dataRoot, notes: state.dataRoot === '' || state.dataRoot === dataRoot ? [] : [moved] };
}
