import type { AccessReader } from '../catalog/access.js';
import { DEFAULT_LIMITS, type QueryLimits } from '../common/limits.js';
import { Engine } from '../engines/duckdb/engine.js';
import type { SandboxOptions } from '../engines/duckdb/sandbox.js';
import type { SourceOpener } from '../sources/source.js';
import { createSourceOpener, type SourceOpenerOptions } from '../sources/opener.js';
import { DEFAULT_CUT_OFFS, type CutOffs } from '../policies/aggregation/staged/settle.js';
import type { AuditWriter } from '../store/audit-log.js';
import type { Analyses, Inspector } from './analyses.js';
import type { Services } from './attempt.js';
import type { Compiler } from '../compiler/compiler.js';
import { createInspector } from './inspector.js';
import { LocalCompiler } from '../compiler/local-compiler.js';
import { Planner } from './planner.js';
import { createAnalyses } from './service.js';
import { Spares, type SpareTurns } from './spares.js';
import { ViewLayer } from './view-layer.js';

export type EngineOptions = SandboxOptions & SourceOpenerOptions;

export interface RuntimeOptions extends EngineOptions {
  readonly access: AccessReader;
  readonly audit: AuditWriter;
  readonly limits?: Partial<QueryLimits> | undefined;
  readonly cutOffs?: CutOffs | undefined;
  /** Without it, every query is compiled on this thread. The caller closes it. */
  readonly compiler?: Compiler | undefined;
  /** Checks policies and builds views, where others' queries could leave the main engine no memory for that. */
  readonly prober?: Engine | undefined;
  /** Without it, a query that runs out of memory gets no second try. */
  readonly spareTurns?: SpareTurns | undefined;
  readonly onFailure?: Services['onFailure'] | undefined;
}

export interface InspectorRuntime {
  readonly inspector: Inspector;
  readonly sources: SourceOpener;
  close(): Promise<void>;
}

export interface Runtime extends InspectorRuntime {
  readonly analyses: Analyses;
  /** Drops the engine's views. Those that are still linked come back on first use. */
  dropViews(): Promise<void>;
}

function openEngine(options: EngineOptions, prober?: Engine): InspectorRuntime & { readonly engine: Engine } {
  const sources = createSourceOpener(options);
  const engine = new Engine({ ...options, cacheDirectory: sources.cacheDirectory });
  const close = async (): Promise<void> => void (await Promise.all([engine.close(), sources.close()]));
  return { engine, sources, inspector: createInspector(prober ?? engine, sources), close };
}

/** Enough to check resources, with no state. */
export function openInspector(options: EngineOptions): Promise<InspectorRuntime> {
  return Promise.resolve(openEngine(options));
}

/** The whole query path. DuckDB starts when it is first needed. */
export function openRuntime(options: RuntimeOptions): Promise<Runtime> {
  const { engine, ...parts } = openEngine(options, options.prober);
  const { access, audit, compiler, spareTurns, cutOffs = DEFAULT_CUT_OFFS, onFailure = () => undefined } = options;
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const viewLayer = new ViewLayer(engine, options.prober ?? engine, parts.sources, limits);
  const planner = new Planner(compiler ?? new LocalCompiler(engine, limits, cutOffs), viewLayer);
  const spares = spareTurns && new Spares({ ...options, cacheDirectory: parts.sources.cacheDirectory }, spareTurns);
  const analyses = createAnalyses({ access, audit, engine, spares, planner, limits, onFailure }, viewLayer);
  return Promise.resolve({ ...parts, analyses, dropViews: () => engine.dropViews() });
}
