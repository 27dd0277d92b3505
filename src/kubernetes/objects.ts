import type { Condition } from '../catalog/status.js';
import { KIND_NAMES, KINDS } from '../resources/kinds.js';
import { API_VERSION, type Kind } from '../resources/resource.js';
import type { Api, ApiRequest } from './api.js';

export interface ObjectCondition extends Condition {
  readonly observedGeneration: number;
  readonly lastTransitionTime: string;
}

export interface ObjectStatus {
  readonly observedGeneration: number;
  readonly conditions?: readonly ObjectCondition[] | undefined;
  readonly id?: string | undefined;
  readonly digest?: string | undefined;
  readonly collaborators?: readonly { alias: string; account: string; status: string }[] | undefined;
}

/** A resource as the API server holds it. Its spec is not to be trusted yet. */
export interface ClusterObject {
  readonly kind: Kind;
  readonly metadata: {
    readonly name: string;
    readonly namespace: string;
    readonly uid: string;
    readonly resourceVersion: string;
    readonly generation: number;
    readonly annotations?: Readonly<Record<string, string>>;
    readonly finalizers?: readonly string[];
    readonly deletionTimestamp?: string;
  };
  readonly spec?: unknown;
  readonly status?: ObjectStatus;
}

export interface Page {
  readonly metadata: { readonly resourceVersion: string; readonly continue?: string };
  readonly items: readonly ClusterObject[];
}

export interface Listing {
  readonly objects: readonly ClusterObject[];
  /** Why only Collaborations could be listed. */
  readonly failure?: Error;
}

export function kindPath(kind: Kind): string {
  return `/apis/${API_VERSION}/${KINDS[kind].plural}`;
}

export type Patch = { readonly metadata: object } | { readonly status: object };

/** It names the resourceVersion that was read, so neither a late writer nor a deposed one can change a newer object. */
export function patchOf(
  { kind, metadata: { namespace, name, resourceVersion } }: ClusterObject,
  patch: Patch,
): ApiRequest {
  const path = `/apis/${API_VERSION}/namespaces/${namespace}/${KINDS[kind].plural}/${name}`;
  return 'status' in patch
    ? { method: 'PATCH', path: `${path}/status`, body: { ...patch, metadata: { resourceVersion } } }
    : { method: 'PATCH', path, body: { metadata: { ...patch.metadata, resourceVersion } } };
}

/**
 * Every object of every kind, as they stood at one resourceVersion. Seven caches fed by seven watches would not do: a
 * share could be seen before the stricter policy that was written ahead of it.
 */
export async function listObjects(api: Api, pageSize = 250): Promise<Listing> {
  async function list(kind: Kind, at?: string): Promise<{ objects: ClusterObject[]; version: string }> {
    const objects: ClusterObject[] = [];
    let from: object = at === undefined ? {} : { resourceVersion: at, resourceVersionMatch: 'Exact' };
    for (;;) {
      const { metadata, items } = await api.json<Page>({ path: kindPath(kind), query: { limit: pageSize, ...from } });
      objects.push(...items);
      if (!metadata.continue) return { objects, version: metadata.resourceVersion };
      from = { continue: metadata.continue };
    }
  }

  const { objects, version } = await list('Collaboration');
  const others = KIND_NAMES.filter((kind) => kind !== 'Collaboration').map((kind) => list(kind, version));
  return Promise.all(others).then(
    (lists) => ({ objects: [...objects, ...lists.flatMap((one) => one.objects)] }),
    (failure: Error) => ({ objects, failure }),
  );
}
