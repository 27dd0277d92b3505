/**
 * Respells what Snowflake writes and DuckDB's parser does not read.
 *
 *     LISTAGG(x) WITHIN GROUP (ORDER BY y)    becomes    LISTAGG(x ORDER BY y)
 *     TABLE(FLATTEN(input => x))              becomes    FLATTEN(input => x)
 *     x:a.b                                   becomes    get_path(x, 'a.b')
 */
import { bracketPairs, standsAt } from './brackets.js';
import { colonPaths, type ColonPath } from './colon-paths.js';
import { keywordOf, type Token } from './lexer.js';
import type { Measured } from './measure.js';

export interface Respelled {
  readonly text: string;
  /** The places of the paths that could also be an alias and a column. */
  readonly aliasLikePaths: ReadonlySet<number>;
  /** Where a place in the new text was in the old. What was put in stands where it was put. */
  originOf(index: number): number;
}

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const ORDERED_AGGREGATES = new Set(['listagg', 'string_agg', 'array_agg']);

/** The indexes of the tokens that the parser is better without. */
function surplusAt(tokens: readonly Token[], index: number, pairs: ReadonlyMap<number, number>): number[] {
  const close = standsAt(tokens, index + 1, '(') ? pairs.get(index + 1) : undefined;
  if (close === undefined) return [];
  if (standsAt(tokens, index, 'table', '(', 'flatten', '(')) return [index, index + 1, close];
  const isOrdered =
    ORDERED_AGGREGATES.has(keywordOf(tokens[index])) && standsAt(tokens, close, ')', 'within', 'group', '(', 'order');
  return isOrdered ? [close, close + 1, close + 2, close + 3] : [];
}

function editsOf(tokens: readonly Token[], pairs: ReadonlyMap<number, number>, paths: readonly ColonPath[]): Edit[] {
  const blanks = tokens
    .flatMap((_, index) => surplusAt(tokens, index, pairs))
    .flatMap((index) => tokens[index] ?? [])
    .map(({ start, end }) => ({ start, end, text: ' ' }));
  const calls = paths.flatMap(({ base, colon, last, path }) => [
    { start: base.start, end: base.start, text: ' get_path(' },
    { start: colon.start, end: last.end, text: `, '${path.replaceAll("'", "''")}')` },
  ]);
  return [...blanks, ...calls].sort((a, b) => a.start - b.start || a.end - b.end);
}

export function respelled({ text: sql, tokens }: Measured): Respelled {
  const pairs = bracketPairs(tokens);
  const paths = colonPaths(tokens, pairs);
  const aliasLikePaths = new Set(paths.filter(({ mayBeAlias }) => mayBeAlias).map(({ base }) => base.start));
  const edits = editsOf(tokens, pairs, paths);
  if (edits.length === 0) return { text: sql, aliasLikePaths, originOf: (index) => index };
  const origins: number[] = [];
  let [text, copied] = ['', 0];
  for (const edit of [...edits, { start: sql.length, end: sql.length, text: '' }]) {
    if (edit.start < copied) continue;
    text += sql.slice(copied, edit.start) + edit.text;
    while (copied < edit.start) origins.push(copied++);
    while (origins.length < text.length) origins.push(edit.start);
    copied = edit.end;
  }
  return { text, aliasLikePaths, originOf: (index) => origins[index] ?? sql.length };
}
