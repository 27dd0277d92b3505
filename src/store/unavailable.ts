import { CannotRun } from '../common/errors.js';
import { Refusal } from '../common/refusal.js';
import { FormatChanged } from './format.js';

/** For a read of the state that failed: no answer may come from a remembered catalog. The cause is the operator's. */
export function unavailable(cause: unknown): never {
  const message = cause instanceof FormatChanged ? cause.message : 'The state cannot be read.';
  throw Object.assign(new Refusal('UNAVAILABLE', message, 'Try again later, or tell the operator.'), { cause });
}

/** For a caller who is the operator: throws the reason and the remedy that a refusal of the store keeps from others. */
export function tellOperator(error: unknown): never {
  throw error instanceof Refusal && error.cause instanceof CannotRun ? error.cause : error;
}
