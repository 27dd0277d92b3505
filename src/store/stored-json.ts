import { CannotRun } from '../common/errors.js';

/** The state holds something that no release of its format wrote. It may name any account, so it is for the operator. */
export class DamagedState extends CannotRun {
  constructor(reason: string, options?: ErrorOptions) {
    super(`The state is damaged: ${reason}.`, 'Restore it from a backup.', options);
  }
}

/** Parses a stored value, which is always an object or a list. The error names the place and never quotes the text. */
export function parseStored(text: string, place: string): object {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new DamagedState(`${place} is not JSON`);
  }
  if (typeof value !== 'object' || value === null) throw new DamagedState(`${place} is not an object`);
  return value;
}
