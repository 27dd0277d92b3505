import iconv from 'iconv-lite';
import { SourceError } from '../source.js';
import { HALF_WRITTEN } from '../bytes.js';
import type { Reading } from '../reading.js';
import { shown } from '../shown.js';

const FALLBACK = 'windows-1252';
const STATE_IT = 'Save it as UTF-8, or state its `encoding`, such as `windows-1250` or `shift_jis`.';
const NOT_ASCII = /[^\0-\x7f]/;

/** Takes `undefined` at the end. Gives `undefined` for bytes that the encoding does not have. */
type Decoder = (chunk: Buffer | undefined) => string | undefined;

function decoderFor(encoding: string): Decoder {
  if (/^utf-?(8|16[lb]e)$/i.test(encoding)) {
    const decoder = new TextDecoder(encoding.replace(/^utf-?/i, 'utf-'), { fatal: true });
    return (chunk) => {
      try {
        return decoder.decode(chunk, { stream: chunk !== undefined });
      } catch {
        return undefined;
      }
    };
  }
  const unknown = new SourceError(`The encoding ${shown(encoding)} is not known.`, STATE_IT);
  if (!iconv.encodingExists(encoding) || /^(hex|base64)$/i.test(encoding)) throw unknown;
  const decoder = iconv.getDecoder(encoding);
  return (chunk) => {
    const text = (chunk ? decoder.write(chunk) : decoder.end()) ?? '';
    return text.includes('\ufffd') ? undefined : text;
  };
}

/** The encoding that the first bytes prove: by a byte-order mark, or by the zeros that UTF-16 has in plain letters. */
function markedEncoding(head: Buffer): string | undefined {
  const start = head.subarray(0, 4).toString('hex');
  if (start.startsWith('efbbbf')) return 'utf-8';
  if (start === 'fffe0000') return 'utf-32le';
  if (start === '0000feff') return 'utf-32be';
  if (/^(fffe|(?!00)..00(?!00)..00)/.test(start)) return 'utf-16le';
  if (/^(feff|00(?!00)..00(?!00))/.test(start)) return 'utf-16be';
  return undefined;
}

/** Whether bytes that are not UTF-8 hold letters that are, as two files joined into one do. */
function holdsUtf8(chunk: Buffer): boolean {
  return NOT_ASCII.test(chunk.toString('utf8').replaceAll('\ufffd', ''));
}

/** Decodes a file. Unmarked text is UTF-8, or Windows-1252 where its first letter beyond ASCII is not UTF-8. */
export async function* decode(chunks: AsyncIterable<Buffer>, file: string, reading: Reading): AsyncGenerator<string> {
  let encoding = 'utf-8';
  let decoder: Decoder | undefined;
  let undecided = false;
  let guessed = false;
  let line = 1;

  const decodeChunk = (chunk: Buffer): string => {
    if (decoder === undefined) {
      const known = markedEncoding(chunk) ?? reading.settings.encoding;
      [encoding, undecided] = [known ?? encoding, known === undefined];
      decoder = decoderFor(encoding);
    }
    let text = decoder(chunk);
    if (text === undefined && undecided && !holdsUtf8(chunk)) {
      [encoding, guessed, decoder] = [FALLBACK, true, decoderFor(FALLBACK)];
      text = decoder(chunk);
    }
    // Western words have no long runs of accents; Cyrillic, Greek and Asian ones read as Windows-1252 have nothing else.
    if (text === undefined || (guessed && (holdsUtf8(chunk) || /[^\0-\x7f]{4}/.test(text)))) {
      const expected = undecided || guessed ? `all utf-8 or all ${FALLBACK}` : `valid ${encoding}`;
      throw new SourceError(`${shown(file)} is not ${expected}, at or after line ${line}.`, STATE_IT);
    }
    if (text.includes('\0')) {
      throw new SourceError(`${shown(file)} is not text: it holds NUL bytes at or after line ${line}.`, STATE_IT);
    }
    if (undecided && NOT_ASCII.test(text)) undecided = false;
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) line++;
    return text;
  };

  // A chunk's last few bytes wait for the next one, so that no letter is split while the encoding is in doubt.
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    let end = bytes.length;
    while (end > 0 && bytes.length - end < 1024 && (bytes[end - 1] ?? 0) > 0x7f) end--;
    held = bytes.subarray(end);
    if (end > 0) yield decodeChunk(bytes.subarray(0, end));
  }
  const last = decodeChunk(held);
  const rest = decoder?.(undefined);
  if (rest === undefined && !undecided) {
    throw new SourceError(`${shown(file)} ends in the middle of a letter.`, HALF_WRITTEN);
  }
  if (rest === undefined) [encoding, guessed] = [FALLBACK, true];
  yield rest === undefined ? iconv.decode(held, FALLBACK) : last + rest;
  reading.report.setting('encoding', encoding);
  if (guessed) {
    reading.report.warn({
      message: `${shown(file)} is not UTF-8, so it was read as ${FALLBACK}.`,
      remedy: `State \`encoding: ${FALLBACK}\` if that is right, or else the code page that it was saved in.`,
    });
  }
}
