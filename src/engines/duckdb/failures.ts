import { messageOf } from '../../common/errors.js';
import { EngineFailure, type Failure } from '../executor.js';

/** By the kind of error with which DuckDB's message begins. The first that matches holds. */
const REASONS: readonly (readonly [RegExp, Failure['reason']])[] = [
  [/^Out of Memory Error/, 'memory'],
  [/^(Parser|Binder) Error: Max expression depth/, 'depth'],
  [/^(Parser|Syntax|Binder|Catalog|Not implemented|Mismatch Type|Invalid type) Error/, 'invalid'],
  [/^(Conversion|Invalid Input|Out of Range|Decimal|Divide by Zero) Error/, 'invalid'],
];

export function engineFailure(stage: Failure['stage'], error: unknown): EngineFailure {
  const message = messageOf(error);
  const reason = REASONS.find(([pattern]) => pattern.test(message))?.[1] ?? 'unknown';
  return new EngineFailure({ stage, reason, message });
}

/** Another query can fill the memory under any call, a parse too. That is a lack of memory, and no fault of the engine. */
export function throwNamingMemory(error: unknown): never {
  const failure = engineFailure('planning', error);
  throw failure.failure.reason === 'memory' ? failure : error;
}
