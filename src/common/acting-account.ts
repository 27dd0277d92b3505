import { CannotRun } from './errors.js';

/** The account that the operator acts as. */
export function accountOf({ as }: { readonly as?: string | undefined }): string {
  if (as !== undefined) return as;
  throw new CannotRun('No account is given.', 'Pass --as <account>, or --server with a token in ANTEROOM_TOKEN.');
}
