import { resolve } from 'node:path';
import { openInspector } from '../query/runtime.js';
import type { OperatorSettings } from '../common/operator-settings.js';
import type { Progress } from '../sources/conversion-queue.js';
import type { Snapshot } from '../origins/origin.js';
import { cacheDirectoryOf, hasState, openStore } from '../store/open.js';
import { applySnapshot, type Applied } from './apply.js';
import { EmptyOrigin } from './reconcile.js';

export interface ApplyOnceOptions {
  /** The state directory. It is created if need be. */
  readonly state: string;
  readonly dataRoot: string;
  readonly allowEmpty?: boolean | undefined;
  /** They replace the stored ones. */
  readonly settings?: OperatorSettings | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

/** Opens the state and the engine, applies one snapshot, and closes both. */
export async function applyOnce(
  snapshot: Snapshot,
  { state, dataRoot, allowEmpty, settings = {}, onProgress }: ApplyOnceOptions,
): Promise<Applied> {
  if (snapshot.resources.length === 0 && !allowEmpty && !(await hasState(state))) throw new EmptyOrigin();
  const store = await openStore(state, { create: true });
  try {
    const engine = await openInspector({ ...settings, onProgress, cacheDirectory: cacheDirectoryOf(state) });
    try {
      const { inspector, sources } = engine;
      const applied = await applySnapshot(snapshot, {
        store,
        inspector,
        sources,
        dataRoot: resolve(dataRoot),
        allowEmpty,
      });
      await store.saveSettings(settings);
      await store.noteStaleness(undefined);
      return applied;
    } finally {
      await engine.close();
    }
  } finally {
    await store.close();
  }
}
