import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { errorCode } from '../common/errors.js';
import { SourceError } from './source.js';
import type { InputFile } from './find-files.js';
import { shown } from './shown.js';

const CHUNK_BYTES = 1 << 16;

export const HALF_WRITTEN =
  'If it is still being written, wait. Write files under a hidden name, then rename them into place.';

export async function firstBytes(file: InputFile): Promise<Buffer> {
  const handle = await open(file.path);
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(8), 0, 8, 0).finally(() => handle.close());
  return buffer.subarray(0, bytesRead);
}

/** A file's content, unpacked if it is gzipped. `onRead` gets the count of bytes taken from the disk so far. */
export async function* bytesOf(file: InputFile, onRead: (bytes: number) => void): AsyncGenerator<Buffer> {
  const [first, second] = await firstBytes(file);
  const raw = createReadStream(file.path, { highWaterMark: CHUNK_BYTES });
  const stream =
    first === 0x1f && second === 0x8b ? pipeline(raw, createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : raw;
  try {
    for await (const chunk of stream) {
      onRead(raw.bytesRead);
      yield chunk as Buffer;
    }
  } catch (error) {
    if (!errorCode(error)?.startsWith('Z_')) throw error;
    throw new SourceError(`${shown(file.name)} is a gzip file that is cut short or damaged.`, HALF_WRITTEN);
  }
}
