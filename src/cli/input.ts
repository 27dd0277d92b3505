import { createReadStream } from 'node:fs';
import { CannotRun, errorCode } from '../common/errors.js';
import { decodeText } from '../resources/yaml/decode.js';

const MAX_BYTES = 64 * 1024 * 1024;

/** The text of a file that the user named, or of stdin for `-`. */
export async function readInput(path: string): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (path === '-' ? process.stdin : createReadStream(path)) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_BYTES) break;
      chunks.push(chunk);
    }
  } catch (error) {
    const why = errorCode(error) === 'ENOENT' ? 'does not exist' : `cannot be read (${errorCode(error)})`;
    throw new CannotRun(`The file ${path} ${why}.`, 'Check the path.', { cause: error });
  }
  if (size > MAX_BYTES)
    throw new CannotRun(`The file ${path} is past the limit of 64 MB.`, 'Check the path, or split the file.');
  const text = decodeText(Buffer.concat(chunks));
  if (text === undefined) throw new CannotRun(`The file ${path} is neither UTF-8 nor UTF-16.`, 'Save it as UTF-8.');
  return text;
}
