import { Refusal } from '../common/refusal.js';
import type { Probe } from '../sql/types/infer.js';
import { printOver, type Dialect } from './dialect.js';
import { EngineFailure, orThrow, type Cursor, type Executor, type Failure } from './executor.js';

/** A probe that failed without judging its SQL. It is a refusal, so that a policy body that causes one closes its dataset. */
export class ProbeFailure extends Refusal {
  constructor(readonly failure: Failure) {
    super('LIMIT_EXCEEDED', 'The engine could not work out its types and constants.', 'Use smaller, simpler ones.');
  }
}

/** A probe that stops when `signal` is aborted. Only the engine's verdict on the SQL counts as a rejection. */
export function proberOf(executor: Pick<Executor, 'execute'>, dialect: Dialect, signal?: AbortSignal): Probe {
  return async (relation) => {
    const sql = `SELECT * FROM (${printOver(dialect, relation, new Map())}) AS probe LIMIT 1`;
    let cursor: Cursor | undefined;
    try {
      cursor = orThrow(await executor.execute({ sql, views: [] }, signal));
      const rows = orThrow(await cursor.next());
      orThrow(await cursor.next());
      return rows?.[0];
    } catch (error) {
      if (!(error instanceof EngineFailure)) throw error;
      if (error.failure.reason === 'invalid') return undefined;
      throw new ProbeFailure(error.failure);
    } finally {
      cursor?.close();
    }
  };
}
