import { messageOf } from '../../common/errors.js';
import { SourceError } from '../source.js';
import { asSourceError, firstLine, isShortage } from '../errors.js';
import type { Secret } from './secrets.js';

export type Cause = readonly [sign: RegExp, problem: string, remedy: string];

/** A client's errors quote its connection string, so a known cause is told in our words and an unknown one with care. */
export function remoteError(error: unknown, server: string, causes: readonly Cause[], secret: Secret): SourceError {
  if (error instanceof SourceError) return error;
  const line = firstLine(error);
  const pieces = [...secret.values()].flatMap((value) => [value, ...(value.match(/[A-Za-z0-9]{4,}/g) ?? [])]);
  const isSafe = !/password|credential|signature/i.test(line) && !pieces.some((it) => it !== '' && line.includes(it));
  if (isSafe && isShortage(error)) return asSourceError(error);
  const [, problem, remedy = 'Look at its log. It will be tried again.'] =
    causes.find(([sign]) => sign.test(messageOf(error))) ?? [];
  return new SourceError(
    `${server} ${problem ?? `could not be read${isSafe ? `: ${line}` : ''}`}.`,
    remedy,
    'transient',
  );
}
