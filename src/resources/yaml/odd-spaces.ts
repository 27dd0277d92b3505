/** Characters that look like a space, or like nothing, and that YAML takes for letters. Web pages are full of them. */
import { visit, type Document, type Scalar } from 'yaml';
import type { Remark } from './convert.js';

const ODD = '[\\u00a0\\u1680\\u2000-\\u200b\\u202f\\u205f\\u2060\\u3000\\ufeff]';
const ANY = new RegExp(ODD);
/** Where YAML needs a space: in a line's indentation, and after a dash, a colon, a comma or a closing quote or bracket. */
const IN_SYNTAX = new RegExp(`(?:^|[-:,|>'"\\]}[{]) {0,200}${ODD}`, 'gm');
/** The start of a bare text that was meant as an indented line, a list's item or a field. */
const MISREAD_START = new RegExp(`^(?:-+|[\\w./-]+:)?${ODD}`);
/** The start of a line that has gone on into a comment, or into a bare value. */
const IN_COMMENT_OR_VALUE = /(^| )#|^[^[{]*: +[^\s[{"'|>]/;
const AT_EDGE = new RegExp(`^${ODD}|${ODD}(?:$|#)`);

const NAMES = new Map([
  ['\u00a0', 'a no-break space'],
  ['\u2007', 'a no-break space'],
  ['\u202f', 'a narrow no-break space'],
  ['\u200b', 'a zero-width space'],
  ['\u2060', 'a zero-width no-break space'],
  ['\ufeff', 'a zero-width no-break space'],
  ['\u3000', 'an ideographic space'],
]);

function remark(text: string, offset: number, effect: string): Remark {
  const code = text.charCodeAt(offset).toString(16).toUpperCase().padStart(4, '0');
  return {
    offset,
    message: `${NAMES.get(text.charAt(offset)) ?? 'a typographic space'} (U+${code}) ${effect}`,
    remedy:
      'Text that is copied from a web page often holds them. Replace each with a plain space, or put the text in quotes if it is meant.',
  };
}

const NOT_A_SPACE = 'stands where YAML needs a plain space';

interface Placed {
  readonly scalar: Scalar;
  readonly start: number;
  readonly end: number;
  /** It is a key, or an item between brackets. */
  readonly isField: boolean;
}

function scalarsOf(document: Document): Placed[] {
  const found: Placed[] = [];
  visit(document, {
    Scalar(key, scalar, path) {
      const [start = 0, end = 0] = scalar.range ?? [];
      const isField = key === 'key' || path.slice(-2).some((parent) => 'flow' in parent && parent.flow === true);
      found.push({ scalar, start, end, isField });
    },
  });
  return found;
}

/** The first odd space in a document's syntax. Those in comments, in quotes and in a block of text are the author's. */
function firstInSyntax(text: string, [from, to]: readonly [number, number], scalars: readonly Placed[]): Remark[] {
  const texts = scalars.filter(({ scalar }) => scalar.type !== 'PLAIN');
  let next = 0;
  for (const match of text.slice(from, to).matchAll(IN_SYNTAX)) {
    const offset = from + match.index + match[0].length - 1;
    while ((texts[next]?.end ?? Infinity) <= offset) next++;
    const line =
      text
        .slice(Math.max(0, offset - 200), offset)
        .split('\n')
        .at(-1) ?? '';
    const around = texts[next];
    const isHeader = around?.scalar.type?.startsWith('BLOCK') === true && offset - around.start <= line.length;
    const isText = around !== undefined && around.start < offset && !isHeader;
    if (!isText && !IN_COMMENT_OR_VALUE.test(line)) return [remark(text, offset, NOT_A_SPACE)];
  }
  return [];
}

/** At most one error, which explains all else that is wrong with the document, and warnings of values that hold one. */
export function oddSpaces(text: string, document: Document.Parsed): { errors: Remark[]; warnings: Remark[] } {
  const [, , end] = document.range;
  const start = text.lastIndexOf('\n', document.range[0]) + 1;
  if (!ANY.test(text.slice(start, end))) return { errors: [], warnings: [] };
  const scalars = scalarsOf(document);
  if (document.errors.length > 0) return { errors: firstInSyntax(text, [start, end], scalars), warnings: [] };
  const warnings: Remark[] = [];
  for (const { scalar, start: at, end: until, isField } of scalars) {
    if (scalar.type !== 'PLAIN') continue;
    const written = text.slice(at, until);
    const misread = MISREAD_START.exec(written);
    if (misread && (isField || /(^|\n)[ -]*$/.test(text.slice(Math.max(0, at - 200), at)))) {
      return { errors: [remark(text, at + misread[0].length - 1, NOT_A_SPACE)], warnings: [] };
    }
    const edge = written.search(AT_EDGE);
    if (edge >= 0) warnings.push(remark(text, at + edge, 'is read as part of this text'));
  }
  return { errors: [], warnings };
}
