import { quoted, syntaxError } from '../errors.js';

const LETTERS = new Map(
  Object.entries({
    a: '\x07',
    b: '\b',
    f: '\f',
    n: '\n',
    r: '\r',
    t: '\t',
    v: '\v',
    '\n': '',
    '\\': '\\',
    "'": "'",
    '"': '"',
  }),
);
const ESCAPE = /\\([0-7]{1,3}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/gs;

/** The value of a string literal, whose escapes are Python's. One that Python does not know stays as it is written. */
export function unescaped(written: string, line: number): string {
  return written.replace(ESCAPE, (whole, escape: string) => {
    const isOctal = /^[0-7]/.test(escape);
    if (!isOctal && !/^[xuUN]/.test(escape)) return LETTERS.get(escape) ?? whole;
    const code = isOctal ? parseInt(escape, 8) : parseInt(escape.slice(1), 16);
    if (code <= 0x10ffff && (code < 0xd800 || code > 0xdfff)) return String.fromCodePoint(code);
    const remedy = 'Write the character itself, or \\xHH, \\uHHHH or \\UHHHHHHHH. For a backslash, write \\\\.';
    throw syntaxError(`The escape ${quoted(whole)} gives no character.`, remedy, line);
  });
}
