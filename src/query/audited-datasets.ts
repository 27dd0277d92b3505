import { policyNames } from '../policies/layer.js';
import type { AuditedDataset } from '../store/audit-log.js';
import { viewNameOf, type Target } from '../compiler/namespace.js';

export function auditedDataset(target: Target): AuditedDataset {
  const { dataset, local } = target.link;
  return {
    provider: dataset.provider,
    collaboration: target.participation.collaboration,
    view: viewNameOf(target),
    local,
    policies: target.kind === 'freeform' ? policyNames(dataset.freeformPolicies) : [],
    sourcePolicies: policyNames(dataset.sourcePolicies),
  };
}

export function asJson(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? item.toString() : item)) ?? 'null';
}
