import { setMaxListeners } from 'node:events';
import { messageOf, assertDefined } from '../common/errors.js';
import type { Log } from '../common/log.js';
import { KIND_NAMES } from '../resources/kinds.js';
import type { Origin } from '../origins/origin.js';
import { hasStatus, type Api } from './api.js';
import { eventRecorder } from './events.js';
import { withFinalizers } from './finalizer.js';
import { listObjects } from './objects.js';
import { readListing, type Reading } from './reading.js';
import { report } from './report.js';
import { watchKind } from './watch.js';

/** The resources of every namespace. Watches only say "look again"; each snapshot comes from fresh lists. */
export function clusterOrigin(api: Api, log: Log): Origin {
  const stopping = new AbortController();
  const { signal } = stopping;
  setMaxListeners(0, signal);
  const record = eventRecorder(api, signal, (error) => log.debug(`An event was dropped: ${messageOf(error)}`));
  let last: { readonly versions: string; readonly reading: Reading; readonly failure: Error | undefined } | undefined;

  return {
    async read() {
      const { objects: listed, failure } = await listObjects(api);
      const objects = await withFinalizers(api, listed);
      const versions = objects.map(({ metadata }) => `${metadata.uid}@${metadata.resourceVersion}`).join();
      if (failure || last?.failure || last?.versions !== versions) {
        last = { versions, reading: readListing({ objects, ...(failure && { failure }) }), failure };
      }
      return last.reading.snapshot;
    },

    async report(outcome) {
      const { reading, failure } = assertDefined(last, 'the snapshot to report on');
      await report(reading, outcome, { api, record });
      if (failure) throw failure;
    },

    watch(lookAgain) {
      for (const kind of KIND_NAMES) {
        const onFailure = (error: unknown): void => {
          // Whether the API server is there at all is told by the passes and the election, and only once.
          const level = hasStatus(error, 403) ? 'warn' : 'debug';
          log[level](`Watching starts again: ${messageOf(error)}`, { kind });
        };
        void watchKind(api, kind, { lookAgain: () => lookAgain(), onFailure, signal });
      }
      return () => stopping.abort();
    },
  };
}
