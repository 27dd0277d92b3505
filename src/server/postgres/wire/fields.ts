import { ProtocolError } from '../errors.js';

const UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** Undefined for bytes that are not UTF-8: replacing them would change a value in silence. */
export function utf8(bytes: Uint8Array): string | undefined {
  try {
    return UTF8.decode(bytes);
  } catch {
    return undefined;
  }
}

/** Reads the fields of a message or of a binary value in turn. Whatever the bytes, it throws only `ProtocolError`. */
export class Fields {
  private at = 0;

  constructor(private readonly body: Buffer) {}

  get isDone(): boolean {
    return this.at === this.body.length;
  }

  bytes(length: number): Buffer {
    if (length < 0 || length > this.body.length - this.at) throw new ProtocolError('A message ends too soon.');
    return this.body.subarray(this.at, (this.at += length));
  }

  byte(): number {
    return this.bytes(1).readUInt8();
  }

  int16(): number {
    return this.bytes(2).readInt16BE();
  }

  uint16(): number {
    return this.bytes(2).readUInt16BE();
  }

  int32(): number {
    return this.bytes(4).readInt32BE();
  }

  int64(): bigint {
    return this.bytes(8).readBigInt64BE();
  }

  /** A length and that many bytes, or NULL. */
  value(): Buffer | null {
    const length = this.int32();
    return length === -1 ? null : this.bytes(length);
  }

  /** A string that ends in a zero byte. */
  string(): string {
    const text = utf8(this.bytes(this.body.indexOf(0, this.at) - this.at));
    if (text === undefined) throw new ProtocolError('The text is not valid UTF-8.', 'Set client_encoding to UTF8.');
    this.at++;
    return text;
  }

  /** A count, and that many items. */
  list<T>(read: () => T): T[] {
    const items: T[] = [];
    for (let left = this.uint16(); left > 0; left--) items.push(read());
    return items;
  }

  /** Gives `value` if nothing is left to read. */
  whole<T>(value: T): T {
    if (!this.isDone) throw new ProtocolError('A message has bytes left over.');
    return value;
  }
}

export function int16(value: number): Buffer {
  return Buffer.from([value >> 8, value]);
}

export function int32(value: number): Buffer {
  return Buffer.from([value >> 24, value >> 16, value >> 8, value]);
}

export function int64(value: bigint): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigInt64BE(value);
  return bytes;
}

export function sized(value: Buffer | null): Buffer[] {
  return value === null ? [int32(-1)] : [int32(value.length), value];
}
