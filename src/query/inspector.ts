import type { Dataset } from '../catalog/dataset.js';
import type { DatasetDiagnostic } from '../catalog/diagnostics.js';
import { DEFAULT_LIMITS } from '../common/limits.js';
import { Refusal } from '../common/refusal.js';
import type { Engine } from '../engines/duckdb/engine.js';
import { SourceError, type SourceOpener } from '../sources/source.js';
import { bindBody, type BodyTools } from '../policies/body.js';
import { PolicyError } from '../policies/errors.js';
import { layersOf } from '../policies/rules.js';
import { buildView } from '../policies/view.js';
import type { Inspector } from './analyses.js';
import { missingColumns } from '../compiler/missing-columns.js';

/** Checks a provider's resources by doing what a query would do with them. */
export function createInspector(engine: Engine, sources: SourceOpener): Inspector {
  const tools: BodyTools = { grammar: engine, probe: engine.prober(), limits: DEFAULT_LIMITS, account: 'any-account' };
  return {
    async checkBody(body, argumentNames) {
      try {
        await bindBody(
          { body, arguments: argumentNames },
          argumentNames.map((_, index) => index + 1),
          tools,
        );
        return undefined;
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        return { message: error.message, remedy: error.hint };
      }
    },

    async checkDataset(dataset: Dataset, dataRoot): Promise<DatasetDiagnostic[]> {
      try {
        const source = await sources.open(dataset.source, dataRoot);
        const diagnostics = missingColumns(dataset, source);
        if (diagnostics.length === 0) await buildView(dataset, layersOf(dataset, 'freeform'), source.columns, tools);
        return diagnostics;
      } catch (error) {
        if (!(error instanceof SourceError || error instanceof PolicyError)) throw error;
        const subject: DatasetDiagnostic['subject'] =
          error instanceof SourceError
            ? { kind: 'source', failure: error.kind }
            : { kind: 'policy', policy: error.policy };
        return [{ subject, message: error.message, remedy: error.remedy }];
      }
    },
  };
}
