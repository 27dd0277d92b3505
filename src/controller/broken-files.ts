import type { Catalog } from '../catalog/catalog.js';
import { widens } from '../access-diff/effects.js';
import type { ResourceDiagnostic } from '../catalog/diagnostics.js';
import type { Provenance } from '../catalog/next-state.js';
import type { State } from '../catalog/state.js';
import { groupBy, sameJson } from '../common/collections.js';
import type { Diagnostic } from '../common/diagnostic.js';
import { withoutTokens } from '../common/without-tokens.js';
import type { Snapshot } from '../origins/origin.js';
import { resourceKey, type Resource } from '../resources/resource.js';

/** The resources to put in force. */
export interface Admitted {
  readonly resources: readonly Resource[];
  readonly provenances: ReadonlyMap<string, Provenance>;
  /** Why some are kept as they last were. */
  readonly held: readonly ResourceDiagnostic[];
  /** New and edited resources that wait for a broken file to be mended. */
  readonly heldBack: readonly Resource[];
}

/**
 * A broken file keeps the resources that it last held. While an account has one, its changes apply if they widen
 * nobody's access; otherwise only its removals do. Other accounts go on.
 */
export async function admit(
  snapshot: Snapshot,
  before: State,
  catalogOf: (resources: readonly Resource[]) => Promise<Catalog>,
): Promise<Admitted> {
  if (snapshot.partial) return withoutFiles(before, snapshot.deleting ?? []);
  const provenances = new Map<string, Provenance>();
  const wanted = new Map<string, Resource>();
  for (const { resource, file, generation } of snapshot.resources) {
    provenances.set(resourceKey(resource), { file, generation });
    wanted.set(resourceKey(resource), resource);
  }
  const held: ResourceDiagnostic[] = [];
  const faults = new Map<string, Diagnostic>();
  const brokenPaths = new Set(snapshot.broken.map(({ path }) => path));
  for (const [key, resource] of before.resources) {
    const file = before.registrations.get(key)?.file ?? '';
    const path = wanted.has(key) ? undefined : withParents(file).find((one) => brokenPaths.has(one));
    if (path === undefined) continue;
    provenances.set(key, { file });
    wanted.set(key, resource);
    const fault = faults.get(path) ?? faultOf(snapshot, path);
    faults.set(path, fault);
    const message = `${path} is broken, so the resource is kept as it last was (${fault.message})`;
    held.push({ resource: key, reason: 'FileBroken', path: [], message, remedy: fault.remedy });
  }

  const desired = groupBy(wanted.values(), ({ account }) => account);
  const previous = groupBy(before.resources.values(), ({ account }) => account);
  const isEdited = (resource: Resource): boolean => !sameJson(resource, before.resources.get(resourceKey(resource)));
  const brokenAccounts = new Set(snapshot.broken.flatMap(({ account }) => account ?? []));
  const pending = new Set([...brokenAccounts].filter((account) => desired.get(account)?.some(isEdited)));
  const inForce = new Map(desired);
  const all = (): Resource[] => [...inForce.values()].flat();

  // Accounts are tried one at a time, so that two harmless changes cannot widen together, and again until none is left
  // that could pass, so that a second pass would change nothing.
  async function admitHarmless(): Promise<void> {
    for (let size = Infinity; pending.size > 0 && pending.size < size;) {
      size = pending.size;
      let current = await catalogOf(all());
      for (const account of pending) {
        const kept = inForce.get(account) ?? [];
        inForce.set(account, desired.get(account) ?? []);
        const candidate = await catalogOf(all());
        if (widens(current, candidate)) inForce.set(account, kept);
        else {
          current = candidate;
          pending.delete(account);
        }
      }
    }
  }

  for (const account of pending) inForce.set(account, previous.get(account) ?? []);
  await admitHarmless();
  for (const account of pending)
    inForce.set(
      account,
      (previous.get(account) ?? []).filter((one) => wanted.has(resourceKey(one))),
    );
  await admitHarmless();

  const heldBack = [...pending].flatMap((account) => desired.get(account) ?? []).filter(isEdited);
  for (const resource of heldBack) {
    const message = `the edit is held back, since ${resource.account} has a broken file and its changes widen access`;
    held.push({
      resource: resourceKey(resource),
      reason: 'HeldBack',
      path: [],
      message,
      remedy: 'Mend the broken file.',
    });
  }
  return { resources: all(), provenances, held, heldBack };
}

/** The first thing that is wrong in a broken file, with its place. */
export function faultOf({ problems }: Snapshot, path: string): Diagnostic {
  const first = problems.find(({ file, severity }) => file === path && severity === 'error');
  // Of two files that define one resource, the fault is told in the second.
  if (!first)
    return { message: `${path} defines a resource that another file does too`, remedy: 'Remove one of them.' };
  const place = first.line > 0 ? `${path}:${first.line}:${first.column}` : path;
  return { message: withoutTokens(`${place}: ${first.message}`), remedy: withoutTokens(first.remedy) };
}

function withoutFiles({ resources, registrations }: State, files: readonly string[]): Admitted {
  const kept = [...resources].filter(([key]) => !files.includes(registrations.get(key)?.file ?? ''));
  return { resources: kept.map(([, resource]) => resource), provenances: registrations, held: [], heldBack: [] };
}

function withParents(path: string): string[] {
  return path.split('/').map((_, i, parts) => parts.slice(0, i + 1).join('/'));
}
