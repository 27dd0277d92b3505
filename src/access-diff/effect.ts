import type { Direction } from '../policies/kind.js';

export type { AccessChange, Direction } from '../policies/kind.js';

/** One way in which a change alters what an account can learn. It may name private things: it is for the operator. */
export interface Effect {
  readonly effect: Direction;
  readonly runner: string;
  /** Null for a Credential. */
  readonly collaboration: string | null;
  /** The template view's name. Null for a template or a Credential. */
  readonly dataset: string | null;
  /** A sentence that starts with the runner. */
  readonly detail: string;
}

export function wideningFirst(effects: readonly Effect[]): Effect[] {
  return (['widens', 'narrows'] as const).flatMap((direction) => effects.filter(({ effect }) => effect === direction));
}
