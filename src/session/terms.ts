import type { Cell } from '../common/table.js';
import { tooDeep } from '../sql/refusals.js';
import { stringIn, type Cursor } from '../sql/text/cursor.js';
import { keywordOf, type Token } from '../sql/text/lexer.js';

/** The right side of a SET, or an argument of a CALL. */
export type Term =
  | { readonly kind: 'constant'; readonly value: Extract<Cell, null | boolean | number | string> }
  | { readonly kind: 'parameter'; readonly name: string; readonly at: number }
  | { readonly kind: 'array'; readonly items: readonly Term[] }
  /** Keys and values take turns. */
  | { readonly kind: 'object'; readonly items: readonly Term[] }
  | { readonly kind: 'json'; readonly items: readonly Term[] }
  /** Anything else, which the query path works out. */
  | { readonly kind: 'expression'; readonly sql: string };

const MAX_LEVELS = 50;
const CONSTANTS = new Map([
  ['null', null],
  ['true', true],
  ['false', false],
]);
const BUILDERS = new Map<string, 'array' | 'object' | 'json'>([
  ['array_construct', 'array'],
  ['object_construct', 'object'],
  ['parse_json', 'json'],
]);
const OPENERS = ['(', '[', '{'];
const CLOSERS = [')', ']', '}'];

function endsTerm(token: Token | undefined): boolean {
  return !token || [',', ';', ...CLOSERS].includes(keywordOf(token));
}

/** The name under which a token such as `$Name` finds its value. */
export function parameterName({ text }: Token): string {
  return text.slice(1).toLowerCase();
}

function simpleTerm(token: Token): Term | undefined {
  if (token.kind === 'parameter') return { kind: 'parameter', name: parameterName(token), at: token.start };
  // Only a number that is written as a double prints it stays the same number, of the same type.
  const number = token.kind === 'number' ? Number(token.text) : NaN;
  const isPlainNumber = number <= Number.MAX_SAFE_INTEGER && String(number) === token.text;
  const value = isPlainNumber ? number : (stringIn(token) ?? CONSTANTS.get(keywordOf(token)));
  return value === undefined ? undefined : { kind: 'constant', value };
}

/** Terms with commas between them, up to and past `closer`. */
export function readTerms(cursor: Cursor, closer: string, level = 0): Term[] {
  if (cursor.take(closer)) return [];
  const terms = cursor.list(',', () => readTerm(cursor, level + 1));
  cursor.expect(closer);
  return terms;
}

function readObject(cursor: Cursor, level: number): Term[] {
  if (cursor.take('}')) return [];
  const pairs = cursor.list(',', () => {
    const token = cursor.peek();
    const key = token && simpleTerm(token);
    if (!key) throw cursor.unexpected();
    cursor.next();
    cursor.expect(':');
    return [key, readTerm(cursor, level + 1)];
  });
  cursor.expect('}');
  return pairs.flat();
}

export function readTerm(cursor: Cursor, level = 0): Term {
  const first = cursor.peek();
  if (!first || endsTerm(first)) throw cursor.unexpected();
  if (level > MAX_LEVELS) throw tooDeep(MAX_LEVELS, first.start).locate(cursor.sql);
  if (cursor.take('[') || cursor.take('array', '[')) return { kind: 'array', items: readTerms(cursor, ']', level) };
  if (cursor.take('{')) return { kind: 'object', items: readObject(cursor, level) };
  const built = BUILDERS.get(keywordOf(first));
  if (built && cursor.take(keywordOf(first), '(')) return { kind: built, items: readTerms(cursor, ')', level) };
  const simple = endsTerm(cursor.peek(1)) ? simpleTerm(first) : undefined;
  let end = first.end;
  for (let depth = 0; cursor.peek() && (depth > 0 || !endsTerm(cursor.peek()));) {
    const token = cursor.next() ?? first;
    depth += Number(OPENERS.includes(keywordOf(token))) - Number(CLOSERS.includes(keywordOf(token)));
    end = token.end;
  }
  return simple ?? { kind: 'expression', sql: cursor.sql.slice(first.start, end) };
}
