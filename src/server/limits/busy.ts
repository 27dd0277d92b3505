import { Refusal } from '../../common/refusal.js';

/** A limit that time lifts: the same request may pass a little later. */
export class Busy extends Refusal {
  constructor(message: string, hint: string) {
    super('LIMIT_EXCEEDED', message, hint);
  }
}

export function stopping(): Refusal {
  return new Refusal('UNAVAILABLE', 'The server is stopping.', 'Try again in a moment.');
}
