/** A layer of policies as it is stored, and the one way to read it. */
import { sameJson } from '../common/collections.js';
import { closed } from '../common/fields.js';
import { conforms } from '../common/conforms.js';
import type { PolicyKind } from './kind.js';
import { POLICIES } from './registry.js';

/** Policies with their bodies filled in, in the order of their kinds. Column names match in any letter case. */
export type PolicyLayer = readonly { readonly kind: string; readonly policy: string; readonly rule: unknown }[];

export const NO_POLICIES: PolicyLayer = [];

/** A rule that conforms to its kind. */
export interface AppliedRule {
  readonly kind: PolicyKind;
  /** The DataPolicy's name. */
  readonly policy: string;
  readonly rule: unknown;
}

/** Stands for a stored rule that this version cannot read. No view is built under it. */
export const UNKNOWN_KIND: PolicyKind = {
  name: 'unknown',
  order: 0,
  phase: 'view',
  spec: closed('', {}),
  binding: { field: '', many: false, schema: closed('', {}), columnFields: [] },
  rule: closed('', {}),
  listing: { key: '', fields: [], columnPolicy: () => ({}) },
  example: { spec: {}, binding: {} },
  resolve: () => [],
  columns: () => [],
  describe: () => 'closed, under a policy that this version of Anteroom does not know',
  explain: () => 'The dataset is closed.',
  compare: (was, is, { where }) =>
    sameJson(was, is)
      ? []
      : [['widens', `may now see more of ${where}: a policy that this version does not know changed`]],
  enforcer: () => Promise.resolve({}),
};

function readEntry(entry: unknown): AppliedRule {
  const { kind: name, policy, rule, ...rest } = (entry ?? {}) as Record<string, unknown>;
  const kind = POLICIES.find((one) => one.name === name);
  return kind && typeof policy === 'string' && Object.keys(rest).length === 0 && conforms(kind.rule, rule)
    ? { kind, policy, rule }
    : { kind: UNKNOWN_KIND, policy: typeof policy === 'string' ? policy : 'unknown', rule: entry };
}

const known = new WeakMap<PolicyLayer, readonly AppliedRule[]>();

/** A layer's rules, each checked against its kind. Whatever is not understood comes under `UNKNOWN_KIND`. */
export function readLayer(layer: PolicyLayer): readonly AppliedRule[] {
  if (!Array.isArray(layer)) return [{ kind: UNKNOWN_KIND, policy: 'unknown', rule: layer }];
  const rules = known.get(layer) ?? layer.map(readEntry).sort((a, b) => a.kind.order - b.kind.order);
  known.set(layer, rules);
  return rules;
}

/** A layer's rules of one kind. */
export function rulesIn<Rule>(layer: PolicyLayer, kind: PolicyKind<unknown, unknown, Rule>): Rule[] {
  return readLayer(layer).flatMap((applied) => (applied.kind === kind ? [applied.rule as Rule] : []));
}

export function policyNames(layer: PolicyLayer): string[] {
  return [...new Set(readLayer(layer).map(({ policy }) => policy))];
}

export function columnsNamedBy(layer: PolicyLayer): string[] {
  return readLayer(layer).flatMap(({ kind, rule }) => kind.columns(rule));
}

/** The columns whose values the layer replaces. */
export function maskedColumns(layer: PolicyLayer): string[] {
  return readLayer(layer).flatMap(({ kind, rule }) => kind.replaces?.(rule) ?? []);
}
