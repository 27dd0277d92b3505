import type { Diagnostic } from '../common/diagnostic.js';
import type { Path } from '../common/field-diagnostic.js';

/** Why a dataset cannot be linked. For its provider's eyes only. */
export interface DatasetDiagnostic extends Diagnostic {
  readonly subject:
    | { readonly kind: 'source'; readonly failure: 'absent' | 'transient' | 'invalid' }
    | { readonly kind: 'column'; readonly column: string; readonly namedBy: 'offering' | 'source' }
    | { readonly kind: 'policy'; readonly policy: string };
}

export type DiagnosticReason =
  | 'NotFound'
  | 'NotSupported'
  | 'InvalidPolicy'
  | 'InvalidTemplate'
  | 'ColumnNotFound'
  | 'SourceAbsent'
  | 'SourceInvalid'
  /** Worth a retry, so it stalls nothing. */
  | 'SourceUnavailable'
  /** Another resource of the account has the fault. */
  | 'DependencyNotReady'
  | 'DigestMissing'
  | 'NameCollision'
  | 'FileBroken'
  | 'HeldBack'
  /** Likely a slip, but not wrong. It stalls nothing. */
  | 'Advice';

/** Something wrong with a resource that is valid by itself. Only the resource's own account may see it. */
export interface ResourceDiagnostic extends Diagnostic {
  /** The resource's key. */
  readonly resource: string;
  readonly reason: DiagnosticReason;
  /** Starts inside the spec. */
  readonly path: Path;
  readonly onKey?: boolean;
  /** The line within the text at `path`. */
  readonly line?: number;
  /** With `NotFound`, the key that was looked for. */
  readonly missing?: string;
}

/** What `resolve` cannot work out for itself. */
export interface InspectionResult {
  /** Faults in the text of policies and templates. A resource that has one is never used. */
  readonly texts?: readonly ResourceDiagnostic[];
  /** By the keys of `Offerings.toInspect`. */
  readonly datasets?: ReadonlyMap<string, readonly DatasetDiagnostic[]>;
  /** Why resources are kept as they last were. These show in status, and change nothing else. */
  readonly held?: readonly ResourceDiagnostic[];
}

export function stalls({ reason }: ResourceDiagnostic): boolean {
  return reason !== 'Advice' && reason !== 'SourceUnavailable';
}
