import { groupBy } from '../common/collections.js';
import { closest } from '../common/names.js';
import type { Path } from '../common/field-diagnostic.js';
import { resourceKey, type Kind, type Resource, type ResourceOf } from '../resources/resource.js';
import type { ResourceDiagnostic } from './diagnostics.js';

/** "Did you mean" looks at no more than this, so that many faults among many resources stay cheap. */
const MAX_CANDIDATES = 200;

export function lookUp<K extends Kind>(
  resources: ReadonlyMap<string, Resource>,
  kind: K,
  account: string,
  id: string,
): ResourceOf<K> | undefined {
  return resources.get(resourceKey({ kind, account, id })) as ResourceOf<K> | undefined;
}

/** Resources, indexed and in one fixed order, so that nothing depends on the order in which they were read. */
export class Registry {
  readonly byKey: ReadonlyMap<string, Resource>;
  private readonly byKind: ReadonlyMap<Kind, Resource[]>;
  private readonly byAccountAndKind: ReadonlyMap<string, Resource[]>;

  constructor(resources: Iterable<Resource>) {
    const entries = [...resources].map((resource) => [resourceKey(resource), resource] as const);
    this.byKey = new Map(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
    this.byKind = groupBy(this.byKey.values(), ({ kind }) => kind);
    this.byAccountAndKind = groupBy(this.byKey.values(), ({ account, kind }) => `${account}/${kind}`);
  }

  get<K extends Kind>(kind: K, account: string, id: string): ResourceOf<K> | undefined {
    return lookUp(this.byKey, kind, account, id);
  }

  all<K extends Kind>(kind: K): readonly ResourceOf<K>[] {
    return (this.byKind.get(kind) ?? []) as ResourceOf<K>[];
  }

  /** The fault of `from`, which at `path` names a resource that its account lacks. */
  notFound(from: ResourceOf<Kind>, path: Path, kind: Kind, id: string): ResourceDiagnostic {
    const { account } = from;
    const others = (this.byAccountAndKind.get(`${account}/${kind}`) ?? []).slice(0, MAX_CANDIDATES);
    const meant =
      others.find(({ name }) => name === id)?.id ??
      closest(
        id,
        others.map((other) => other.id),
      );
    return {
      resource: resourceKey(from),
      reason: 'NotFound',
      path,
      missing: resourceKey({ kind, account, id }),
      message: `${account} has no ${kind} ${id}`,
      remedy: `${meant ? `Did you mean ${meant}? If not, add` : 'Add'} that ${kind} to ${account}, or stop naming it here.`,
    };
  }
}
