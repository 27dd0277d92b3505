import { bracketPairs, standsAt } from './brackets.js';
import { keywordOf, type Token } from './lexer.js';

const DECIMAL_NAMES = new Set(['numeric', 'decimal', 'dec']);

/**
 * The places of the casts to a NUMERIC or DECIMAL that states no digits. The parser writes `DECIMAL(18,3)` for these,
 * so only the text tells them from a cast that asks for just that.
 */
export function bareDecimalCasts(tokens: readonly Token[]): Set<number> {
  const places = new Set<number>();
  let pairs: Map<number, number> | undefined;
  for (const [index, token] of tokens.entries()) {
    if (!DECIMAL_NAMES.has(keywordOf(token)) || standsAt(tokens, index + 1, '(')) continue;
    let cast = tokens[index + 1]?.kind === 'string' ? tokens[index + 1] : undefined;
    if (standsAt(tokens, index - 2, ':', ':')) cast = tokens[index - 2];
    else if (standsAt(tokens, index - 1, 'as')) {
      const end = standsAt(tokens, index + 1, '[', ']') ? index + 3 : index + 1;
      cast = tokens[((pairs ??= bracketPairs(tokens)).get(end) ?? 0) - 1];
    }
    if (cast) places.add(cast.start);
  }
  return places;
}
