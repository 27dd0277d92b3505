import { messageOf } from '../common/errors.js';
import { SourceError } from './source.js';

/** The process that read a source was ended for its memory. */
export class OverMemory extends SourceError {
  constructor() {
    super(
      'Reading the data needs more memory than the limit.',
      'Ask the operator for a higher memory limit.',
      'transient',
    );
  }
}

/** Whether the machine, and not the data, is the cause. */
export function isShortage(error: unknown): boolean {
  return /^(Out of Memory|INTERRUPT) Error|No space left|ENOSPC|EDQUOT|open files|EMFILE/i.test(messageOf(error));
}

/** Whether DuckDB found the memory limit too low for the data, as it would again. */
export function isOutOfMemory(error: unknown): boolean {
  return messageOf(error).startsWith('Out of Memory Error');
}

/** The first line of an error. DuckDB's later lines quote the SQL. */
export function firstLine(error: unknown): string {
  return (messageOf(error).split('\n')[0] ?? '').replace(/\p{Cc}/gu, ' ').slice(0, 400);
}

/** Whatever stops one source is that source's fault, so that it closes no other. */
export function asSourceError(error: unknown): SourceError {
  if (error instanceof SourceError) return error;
  const remedy = isShortage(error)
    ? 'Ask the operator for more disk space or a higher memory limit.'
    : 'Check that the server may read the data. It will be tried again.';
  return new SourceError(`The data could not be read: ${firstLine(error)}`, remedy, 'transient');
}
