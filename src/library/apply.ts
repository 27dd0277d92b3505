import type { CollaborationId } from '../catalog/access.js';
import type { Action, Change } from '../catalog/diff.js';
import { verdictOf } from '../catalog/status.js';
import { CALLBACK, checkOptions, FLAG, TEXT, type Checks } from '../common/option-checks.js';
import { applyOnce } from '../controller/apply-once.js';
import type { Applied } from '../controller/apply.js';
import { placeDiagnostics } from '../controller/problems.js';
import { folderOrigin } from '../origins/folder.js';
import type { FileDiagnostic } from '../origins/origin.js';
import type { Kind } from '../resources/resource.js';
import { tellOperator } from '../store/unavailable.js';
import { checkDirectory, DEFAULT_STATE, FOLDER_CHECKS, settingsIn, type FolderOptions } from './options.js';

export interface ApplyOptions extends FolderOptions {
  /** A directory, or a `postgres://` URL. It is created if need be. The default is `.anteroom`. */
  readonly state?: string | undefined;
  /** Lets an empty folder remove everything. */
  readonly allowEmpty?: boolean | undefined;
  /** Hears the files' own problems before anything is applied, so also when `apply` then throws. */
  readonly onFileProblems?: ((problems: readonly FileDiagnostic[]) => void) | undefined;
}

export interface ResourceName {
  readonly kind: Kind;
  readonly account: string;
  readonly name: string;
}

/** A change to a resource, or to a dataset's view or a template that the runner `account` has in a collaboration. */
export type AppliedChange = { readonly action: Action } & (
  | ({ readonly subject: 'resource' } & ResourceName)
  | {
      readonly subject: 'link' | 'template';
      readonly account: string;
      readonly name: string;
      readonly collaboration: CollaborationId;
    }
);

/** One account's way out of a collaboration. */
export interface AppliedTeardown {
  readonly collaboration: CollaborationId;
  readonly account: string;
  /** The whole collaboration ends, and not this account's part alone. */
  readonly ofCollaboration: boolean;
  /** Each phase that it was in, the present one last. */
  readonly phases: readonly string[];
  /** Why it has not ended, or null. The next `apply` takes it up again. */
  readonly stuck: string | null;
}

export interface UnreadyResource extends ResourceName {
  readonly condition: 'Reconciling' | 'Stalled';
  readonly reason: string;
  readonly message: string;
}

export interface ApplyResult {
  /** No file is broken, no resource is stalled and no teardown is stuck. Even if not, all that was sound is applied. */
  readonly clean: boolean;
  readonly revision: string;
  readonly previousRevision: string;
  /** An absolute path. */
  readonly dataRoot: string;
  /** Null for a new state. */
  readonly previousDataRoot: string | null;
  readonly changes: readonly AppliedChange[];
  readonly teardowns: readonly AppliedTeardown[];
  /** Those of the files first, then those that were found by applying them. */
  readonly problems: readonly FileDiagnostic[];
  /** New and edited resources that would widen access, and wait for their account's broken file to be mended. */
  readonly heldBack: readonly ResourceName[];
  /** The other resources that are not `Ready`. */
  readonly unready: readonly UnreadyResource[];
}

const CHECKS: Checks<ApplyOptions> = { ...FOLDER_CHECKS, state: TEXT, allowEmpty: FLAG, onFileProblems: CALLBACK };

export async function apply(directory: string, options: ApplyOptions): Promise<ApplyResult> {
  checkDirectory('apply', directory);
  checkOptions('apply', options, CHECKS);
  const { state = DEFAULT_STATE, data: dataRoot = directory, allowEmpty, onProgress } = options;
  const snapshot = await folderOrigin(directory, { allowMissing: allowEmpty }).read();
  options.onFileProblems?.(snapshot.problems);
  const settings = settingsIn(options);
  const applied = await applyOnce(snapshot, { state, dataRoot, allowEmpty, settings, onProgress }).catch(tellOperator);
  const diagnostics = applied.diagnostics.filter(({ reason }) => reason !== 'HeldBack');
  return {
    clean: applied.clean,
    revision: applied.state.revision,
    previousRevision: applied.before.revision,
    dataRoot: applied.state.dataRoot,
    previousDataRoot: applied.before.dataRoot || null,
    changes: applied.changes.map(changeOf),
    teardowns: teardownsOf(applied),
    problems: [...snapshot.problems, ...placeDiagnostics(diagnostics, snapshot.resources)],
    heldBack: applied.heldBack.map(nameOf),
    unready: unreadyIn(applied),
  };
}

function nameOf({ kind, account, name }: ResourceName): ResourceName {
  return { kind, account, name };
}

function changeOf(change: Change): AppliedChange {
  const { action, account } = change;
  if (change.subject === 'resource') return { action, subject: 'resource', ...nameOf(change.value) };
  const name = change.subject === 'link' ? change.value.templateView : change.value.id;
  return { action, subject: change.subject, account, name, collaboration: change.collaboration };
}

function teardownsOf({ teardowns }: Applied): AppliedTeardown[] {
  return teardowns.flatMap(({ passed, stuck = null }) =>
    passed.slice(0, 1).map(({ ending, account, collaboration }) => ({
      collaboration,
      account,
      ofCollaboration: ending === 'teardown',
      phases: passed.map(({ phase }) => phase),
      stuck,
    })),
  );
}

function unreadyIn({ state }: Applied): UnreadyResource[] {
  return [...state.resources].flatMap(([key, resource]) => {
    const verdict = verdictOf(state.conditions.get(key));
    if (!verdict || verdict.type === 'Ready' || verdict.reason === 'HeldBack') return [];
    return [{ ...nameOf(resource), condition: verdict.type, reason: verdict.reason, message: verdict.message }];
  });
}
