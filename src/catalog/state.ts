import type { TemplateSpec } from '../resources/template.js';
import type { Catalog } from './catalog.js';
import type { MemberStatus } from './member-status.js';
import type { Problem } from './problems.js';

/** What is remembered of a resource beside its spec. */
export interface Registration {
  /** The file that last held it, which keeps it if that file breaks. */
  readonly file: string;
  readonly generation: number;
  /** When its spec last changed, in ISO 8601. */
  readonly updatedOn: string;
}

/** The catalog, with the little that depends on how it came about. None of that grants access. */
export interface State extends Catalog {
  /** By `resourceKey`. */
  readonly registrations: ReadonlyMap<string, Registration>;
  /** By `memberKey`. */
  readonly memberStatuses: ReadonlyMap<string, MemberStatus>;
  /** The templates that an account has approved, by `approvedKey`, so that a review can show what an edit changed. */
  readonly approved: ReadonlyMap<string, TemplateSpec>;
  /** By `problemsKey`. An account that has none has no entry. */
  readonly problems: ReadonlyMap<string, readonly Problem[]>;
}

/** Why the controller cannot follow its origin. */
export interface Staleness {
  /** It names the origin, so it is for the operator alone. */
  readonly cause: string;
  /** In ISO 8601. */
  readonly since: string;
}

export interface StateAtRevision extends State {
  readonly revision: string;
  readonly stale?: Staleness | undefined;
}

export const EMPTY_STATE: State = {
  resources: new Map(),
  conditions: new Map(),
  agreements: new Map(),
  participations: new Map(),
  registrations: new Map(),
  memberStatuses: new Map(),
  approved: new Map(),
  problems: new Map(),
};

export function approvedKey(account: string, digest: string): string {
  return `${account}/${digest}`;
}
