import { ProtocolError } from '../errors.js';

export interface Frame {
  /** One letter, or empty for the first packets of a connection, which have none. */
  readonly type: string;
  /** Undefined for a message that was too long. Its bytes are dropped as they come. */
  readonly body: Buffer | undefined;
}

/** What may come next. */
export interface Expectation {
  /** The letters that a message may start with, or empty for a first packet. */
  readonly types: string;
  readonly mostBytes: number;
  /** Whether a longer message is passed over, or ends the connection. */
  readonly skipsLonger: boolean;
}

/** PostgreSQL's own limit on a message. */
const MAX_SKIPPED_BYTES = 2 ** 30;
const EMPTY = Buffer.alloc(0);

/**
 * Cuts a stream of bytes into messages. A header is judged as soon as it is here, and memory is taken only for bytes
 * that have arrived, whatever length they claim.
 */
export class Framer {
  private store: Buffer = EMPTY;
  private start = 0;
  private end = 0;
  private skipping = 0;

  /** How many bytes wait to be read. */
  get size(): number {
    return this.end - this.start;
  }

  push(chunk: Buffer): void {
    const kept = chunk.subarray(this.skipping);
    this.skipping -= chunk.length - kept.length;
    if (this.end + kept.length > this.store.length) {
      // Doubling keeps a message that comes a byte at a time linear. Bodies that were handed out keep the old store.
      const store = Buffer.allocUnsafe(2 * this.size + kept.length);
      this.store.copy(store, 0, this.start, this.end);
      [this.store, this.start, this.end] = [store, 0, this.size];
    }
    this.end += kept.copy(this.store, this.end);
  }

  /** The next message, or undefined until more bytes come. */
  next({ types, mostBytes, skipsLonger }: Expectation): Frame | undefined {
    const lengthAt = types === '' ? 0 : 1;
    const type = this.store.toString('latin1', this.start, Math.min(this.start + lengthAt, this.end));
    if (!types.includes(type)) throw new ProtocolError('A message is of a type that cannot come here.');
    if (this.size < lengthAt + 4) return undefined;
    const length = this.store.readUInt32BE(this.start + lengthAt) - 4;
    if (length < 0 || length > (skipsLonger ? MAX_SKIPPED_BYTES : mostBytes)) {
      throw new ProtocolError('A message has an impossible length.');
    }
    const bodyStart = this.start + lengthAt + 4;
    const bodyEnd = bodyStart + length;
    if (length <= mostBytes && bodyEnd > this.end) return undefined;
    const body = length <= mostBytes ? this.store.subarray(bodyStart, bodyEnd) : undefined;
    this.skipping += Math.max(0, bodyEnd - this.end);
    this.start = bodyEnd;
    if (this.start >= this.end) [this.store, this.start, this.end] = [EMPTY, 0, 0];
    return { type, body };
  }
}
