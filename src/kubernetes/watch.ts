import { setTimeout as sleep } from 'node:timers/promises';
import type { V1Status } from '@kubernetes/client-node';
import type { Kind } from '../resources/resource.js';
import { hasStatus, refusedWith, type Api } from './api.js';
import { kindPath, type Page } from './objects.js';

const METADATA_ONLY = 'application/json;as=PartialObjectMetadata;g=meta.k8s.io;v=v1';
const LEAST_PAUSE = 200;
const MAX_PAUSE = 5_000;

type WatchEvent =
  | { readonly type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK'; readonly object: Pick<Page, 'metadata'> }
  | { readonly type: 'ERROR'; readonly object: V1Status };

export interface WatchOptions {
  readonly lookAgain: () => void;
  readonly onFailure: (error: unknown) => void;
  readonly signal: AbortSignal;
  /** The server is asked to end each watch after this long, so one that outlives it by half has gone silent. */
  readonly seconds?: number;
}

/** Says "look again" whenever an object of the kind may have changed, until the signal. It never gives up. */
export async function watchKind(api: Api, kind: Kind, options: WatchOptions): Promise<void> {
  const { lookAgain, onFailure, signal, seconds = 20 } = options;
  const path = kindPath(kind);
  let resourceVersion: string | undefined;
  let pause = LEAST_PAUSE;

  function onEvent(event: WatchEvent): void {
    if (event.type === 'ERROR') throw refusedWith(path, event.object);
    resourceVersion = event.object.metadata.resourceVersion;
    pause = LEAST_PAUSE;
    if (event.type !== 'BOOKMARK') lookAgain();
  }

  while (!signal.aborted) {
    try {
      if (resourceVersion === undefined) {
        resourceVersion = (await api.json<Page>({ path, query: { limit: 1 }, signal })).metadata.resourceVersion;
        lookAgain();
      }
      const query = { watch: true, allowWatchBookmarks: true, timeoutSeconds: seconds, resourceVersion };
      await api.stream({ path, query, accept: METADATA_ONLY, milliseconds: 1500 * seconds, signal }, onEvent);
      pause = LEAST_PAUSE;
    } catch (error) {
      if (signal.aborted) return;
      if (hasStatus(error, 404, 410)) resourceVersion = undefined;
      pause = Math.min(2 * pause, MAX_PAUSE);
      onFailure(error);
    }
    await sleep(pause * (0.5 + Math.random() / 2), undefined, { signal }).catch(() => undefined);
  }
}
