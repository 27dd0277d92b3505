import { keywordOf, type Token } from './lexer.js';

/** For each bracket that has a partner, the partner's index. */
export function bracketPairs(tokens: readonly Token[]): Map<number, number> {
  const pairs = new Map<number, number>();
  const open: number[] = [];
  for (const [index, { kind, text }] of tokens.entries()) {
    if (kind !== 'symbol') continue;
    if ('([{'.includes(text)) open.push(index);
    const opener = ')]}'.includes(text) ? open.pop() : undefined;
    if (opener !== undefined) pairs.set(opener, index).set(index, opener);
  }
  return pairs;
}

/** Whether these words or symbols stand one after the other, from an index on. */
export function standsAt(tokens: readonly Token[], index: number, ...words: readonly string[]): boolean {
  return words.every((word, distance) => keywordOf(tokens[index + distance]) === word);
}
