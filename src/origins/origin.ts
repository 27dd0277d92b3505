import type { Diagnostic } from '../common/diagnostic.js';
import type { Change } from '../catalog/diff.js';
import type { ResourceDiagnostic } from '../catalog/diagnostics.js';
import type { MemberStatus } from '../catalog/member-status.js';
import type { StateAtRevision } from '../catalog/state.js';
import type { Resource } from '../resources/resource.js';
import type { Spot, Target } from '../resources/yaml/parse.js';

export interface Place extends Spot {
  /** Relative to the origin's root, with forward slashes. */
  readonly file: string;
}

export interface FileDiagnostic extends Diagnostic, Place {
  readonly severity: 'error' | 'warning';
}

/** A resource with the place where it is written. */
export interface Placed {
  readonly resource: Resource;
  readonly file: string;
  /** Given by an origin that counts generations itself. */
  readonly generation?: number;
  /** The target's path starts inside the spec. */
  locate(target: Target): Place;
}

/** A file, or a directory, that could not be read whole. Nothing in it is applied. */
export interface BrokenFile {
  readonly path: string;
  /** Null outside any account's directory. */
  readonly account: string | null;
  /** Its resources that are valid by themselves. */
  readonly salvaged: readonly Placed[];
  /** The keys that its invalid resources seem to have. */
  readonly intended: readonly string[];
}

/** All the desired resources, as they stood at one moment. */
export interface Snapshot {
  /** From sound files only. No two have the same key. */
  readonly resources: readonly Placed[];
  readonly broken: readonly BrokenFile[];
  readonly problems: readonly FileDiagnostic[];
  /** The origin's own name for this moment, such as a commit id. */
  readonly revision?: string;
  /** From an origin that announces deletions: the files whose deletion is under way. They count as gone. */
  readonly deleting?: readonly string[];
  /** Only `deleting` could be read, so all else stays as it is. */
  readonly partial?: boolean;
  /** Where this moment's data files are, if they come with the resources. An absolute path. */
  readonly dataRoot?: string;
}

/** With `saved`, the change is there to be read at once, so new queries wait a moment for it to be enforced. */
export type LookAgain = (cause?: 'saved') => void;

export interface Outcome {
  readonly state: StateAtRevision;
  readonly changes: readonly Change[];
  readonly diagnostics: readonly ResourceDiagnostic[];
  /** Each phase that a teardown was in during the pass. */
  readonly passed: readonly MemberStatus[];
}

export interface Origin {
  /**
   * Throws `CannotRun` rather than give a snapshot that may lack something. While nothing changes it gives the same
   * object again, which spares the controller all further work.
   */
  read(): Promise<Snapshot>;
  /** Calls `lookAgain` whenever something may have changed, until the returned function is called. */
  watch?(lookAgain: LookAgain): () => void | Promise<void>;
  /** Hears what became of the last snapshot, once it is enforced. */
  report?(outcome: Outcome): Promise<void>;
  /** Removes the data that it wrote out and that `dataRoot`, the one in force, has not held for this long. */
  sweep?(dataRoot: string, graceMs: number): Promise<void>;
}

export function byPlace(a: Place, b: Place): number {
  return a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1;
}
