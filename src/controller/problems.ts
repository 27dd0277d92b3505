import { stalls, type ResourceDiagnostic } from '../catalog/diagnostics.js';
import { resolve } from '../catalog/resolve.js';
import { keyBy } from '../common/collections.js';
import { byPlace, type Placed, type FileDiagnostic, type Snapshot } from '../origins/origin.js';
import { resourceKey } from '../resources/resource.js';
import type { Inspection } from './inspection.js';

/** Whether a fault only follows from another, which is told at its own place. */
export function isEcho({ reason }: ResourceDiagnostic): boolean {
  return reason === 'DependencyNotReady' || reason === 'FileBroken';
}

/** Puts faults at their places, but for echoes. */
export function placeDiagnostics(
  diagnostics: readonly ResourceDiagnostic[],
  placed: readonly Placed[],
  isError: (diagnostic: ResourceDiagnostic) => boolean = stalls,
): FileDiagnostic[] {
  const byKey = keyBy(placed, ({ resource }) => resourceKey(resource));
  return diagnostics
    .filter((diagnostic) => !isEcho(diagnostic))
    .flatMap((diagnostic): FileDiagnostic[] => {
      const place = byKey.get(diagnostic.resource)?.locate(diagnostic);
      const { message, remedy } = diagnostic;
      return place ? [{ ...place, severity: isError(diagnostic) ? 'error' : 'warning', message, remedy }] : [];
    });
}

/** Every problem of a snapshot at once, with no state. Data that is absent is a warning: CI seldom has it. */
export async function validateSnapshot(snapshot: Snapshot, inspect: Inspection): Promise<FileDiagnostic[]> {
  const all = [...snapshot.resources, ...snapshot.broken.flatMap(({ salvaged }) => salvaged)];
  const placed = [...keyBy(all, ({ resource }) => resourceKey(resource)).values()];
  const resources = placed.map(({ resource }) => resource);
  const intended = new Set(snapshot.broken.flatMap((file) => file.intended));
  const diagnostics = resolve(resources, await inspect(resources)).diagnostics.filter(
    ({ missing = '' }) => !intended.has(missing),
  );
  const problems = placeDiagnostics(
    diagnostics,
    placed,
    (diagnostic) => stalls(diagnostic) && diagnostic.reason !== 'SourceAbsent',
  );
  return [...snapshot.problems, ...problems].sort(byPlace);
}
