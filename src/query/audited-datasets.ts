import type { PolicyLayer } from '../catalog/dataset.js';
import type { AuditedDataset } from '../store/audit-log.js';
import { viewNameOf, type Target } from '../compiler/namespace.js';

function policyNames({ rowAccess, masks, aggregation, join, projections }: PolicyLayer): string[] {
  return [
    ...new Set([rowAccess ?? [], masks, aggregation ?? [], join ?? [], projections].flat().map(({ policy }) => policy)),
  ];
}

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
