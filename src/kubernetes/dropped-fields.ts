import type { FieldDiagnostic } from '../common/field-diagnostic.js';
import { KINDS } from '../resources/kinds.js';
import { unknownFields } from '../resources/validate.js';
import type { ClusterObject } from './objects.js';
import { isRecord } from '../common/collections.js';

const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';

/**
 * For a client that does not ask for strict validation, the API server drops an unknown field and keeps the rest, so a
 * misspelt `masking_policies` would open a column. A client-side apply leaves what it sent in an annotation.
 */
export function droppedFields({ kind, metadata }: ClusterObject): FieldDiagnostic[] {
  return unknownFields(KINDS[kind].schema, appliedSpec(metadata.annotations?.[LAST_APPLIED]), ['spec']).map(
    (diagnostic) => ({
      ...diagnostic,
      message: `${diagnostic.message}, which the API server dropped (see the annotation ${LAST_APPLIED})`,
    }),
  );
}

function appliedSpec(annotation = '{}'): unknown {
  try {
    const applied: unknown = JSON.parse(annotation);
    return isRecord(applied) ? applied.spec : undefined;
  } catch {
    return undefined;
  }
}
