import type { Enforcer } from './enforcer.js';
import { PHASES, type PolicyKind } from './kind.js';
import * as kinds from './kinds/index.js';

/** Every kind of policy, in the order in which a layer holds them. */
export const POLICIES: readonly PolicyKind[] = Object.values<PolicyKind>(kinds).sort((a, b) => a.order - b.order);

/** The same, in the order of schemas and listings. */
export const POLICIES_BY_NAME = POLICIES.toSorted((a, b) => (a.name < b.name ? -1 : 1));

const enforcers = new WeakMap<PolicyKind, Promise<Enforcer>>();

/** A kind's enforcer, loaded once. Even a module that is loaded takes a while to import again. */
export function enforcerOf(kind: PolicyKind): Promise<Enforcer> {
  const enforcer = enforcers.get(kind) ?? kind.enforcer();
  enforcers.set(kind, enforcer);
  return enforcer;
}

/** Compares kinds by when they meet a query. */
export function byPhase(a: PolicyKind, b: PolicyKind): number {
  return PHASES.indexOf(a.phase) - PHASES.indexOf(b.phase) || a.order - b.order;
}

/** What messages call a kind: `row access`. */
export function titleOf({ name }: Pick<PolicyKind, 'name'>): string {
  return name.replaceAll('_', ' ');
}
