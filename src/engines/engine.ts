import type { Grammar } from '../sql/parse.js';
import type { Probe } from '../sql/types/infer.js';
import type { Dialect } from './dialect.js';
import type { Executor } from './executor.js';

/** All that the query path knows of a database: an executor, its dialect, and the parser of the SQL that users write. */
export interface QueryEngine extends Executor, Grammar {
  readonly dialect: Dialect;
  /** A probe that stops when `signal` is aborted. */
  prober(signal?: AbortSignal): Probe;
}
