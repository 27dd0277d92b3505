import type { Diagnostic } from '../common/diagnostic.js';
import type { State } from './state.js';

/** Something wrong in one account's files or resources, as the last pass found it. Only that account may see it. */
export interface Problem extends Diagnostic {
  readonly severity: 'error' | 'warning';
  /** Relative to the origin's root. */
  readonly file: string;
  /** From 1, or 0 where the origin has no lines or the text is no longer there. */
  readonly line: number;
  readonly column: number;
  /** A status reason, such as `HeldBack`. `FileBroken` stands for a fault in a file's own text. */
  readonly reason: string;
  /** Its kind and `metadata.name`. Null where the fault keeps a resource from being read. */
  readonly resource: { readonly kind: string; readonly name: string } | null;
}

export function problemsKey(account: string): string {
  return `${account}/problems`;
}

export function problemsOf({ problems }: State, account: string): readonly Problem[] {
  return problems.get(problemsKey(account)) ?? [];
}
