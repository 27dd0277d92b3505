import { withScratch } from '../authoring/scratch.js';
import { openInspector, type InspectorRuntime } from '../query/runtime.js';
import { settingsIn, type SourceOptions } from './options.js';

/** Runs `work` with an engine whose cache is thrown away afterwards. */
export function withInspector<T>(options: SourceOptions, work: (engine: InspectorRuntime) => Promise<T>): Promise<T> {
  return withScratch(async (cacheDirectory) => {
    const engine = await openInspector({ ...settingsIn(options), cacheDirectory, onProgress: options.onProgress });
    try {
      return await work(engine);
    } finally {
      await engine.close();
    }
  });
}
