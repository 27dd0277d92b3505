import type { Refusal } from '../../common/refusal.js';
import { unsupported } from '../refusals.js';
import { standsAt } from './brackets.js';
import { keywordOf, type Token } from './lexer.js';

const QUERY_STARTS = new Set(['select', 'from', 'with', 'pivot', 'pivot_wider', '(']);

export function isPivot(tokens: readonly Token[], index: number): boolean {
  // After a dot or AS, a keyword is only a name.
  const isName = ['.', 'as'].includes(keywordOf(tokens[index - 1]));
  return !isName && ['pivot', 'pivot_wider'].includes(keywordOf(tokens[index]));
}

/**
 * Explains the parser's refusal of a PIVOT that takes its columns from the data. The parser reads DuckDB's spelling as
 * several statements, and stops at the ANY or the subquery of Snowflake's.
 */
export function unlistedPivot(tokens: readonly Token[], stoppedAt: number | undefined): Refusal | undefined {
  const pivot = tokens.find((_, index) => isPivot(tokens, index));
  const stop = tokens.findIndex(({ start }) => start === stoppedAt);
  const isUnlisted =
    stoppedAt === undefined
      ? QUERY_STARTS.has(keywordOf(tokens[0]))
      : ['any', 'select'].some((word) => standsAt(tokens, stop - 2, 'in', '(', word));
  if (!pivot || !isUnlisted) return undefined;
  const hint =
    "Its columns would be named after values in the data, which no policy could check. List them, as in ON city IN ('Oslo', 'Lima').";
  return unsupported('PIVOT without an IN list of constants', stoppedAt ?? pivot.start, hint);
}
