import type { QueryLimits } from '../../common/limits.js';
import { Refusal } from '../../common/refusal.js';
import { malformed, tooDeep, tooLarge } from '../refusals.js';
import { keywordOf, tokenize, type Token } from './lexer.js';
import { isPivot } from './pivots.js';

/** A stretch between brackets, or between CASE and END. */
interface Frame {
  readonly opener: string;
  weight: number;
  commas: number;
  /** In `CASE x WHEN …`, the weight of `x`, which the parser copies for each WHEN. */
  operand?: number;
  /** The parser copies a named window to each OVER. */
  inWindowClause: boolean;
  /** After PIVOT, how many terms of ON there may be. For each with no IN list, the parser copies the source and the CTEs. */
  pivoted?: number;
}

function frame(opener: string): Frame {
  return { opener, weight: 0, commas: 0, inWindowClause: false };
}

/** An upper estimate of the tree that the parser would build, which a few constructs make exponential in the text. */
function checkTreeSize(tokens: readonly Token[], limits: QueryLimits): void {
  const overs = tokens.filter((token) => keywordOf(token) === 'over').length;
  const outer: Frame[] = [];
  let current = frame('');
  let pivotTerms = 0;
  const close = (): void => {
    const inner = current;
    current = outer.pop() ?? inner;
    if (current === inner) return;
    const groupingSets =
      inner.opener === 'cube' ? 2 ** inner.commas : inner.opener === 'rollup' ? inner.commas ** 2 : 0;
    current.weight +=
      (inner.weight * (1 + (inner.pivoted ?? 0)) + groupingSets) * (current.inWindowClause ? overs + 1 : 1);
  };
  for (const [index, token] of tokens.entries()) {
    const word = keywordOf(token);
    const before = keywordOf(tokens[index - 1]);
    // After a dot or AS, a keyword is only a name.
    const isKeyword = before !== '.' && before !== 'as';
    if (current.pivoted !== undefined && (word === 'on' || (word === ',' && current.pivoted > 0))) {
      current.pivoted++;
      pivotTerms++;
    }
    if (word === '(' || word === '[' || word === '{' || (word === 'case' && isKeyword)) {
      outer.push(current);
      current = frame(word === 'case' ? 'case' : before === 'case' ? '' : before);
      if (outer.length > limits.nesting) throw tooDeep(limits.nesting, token.start);
    } else if (word === ')' || word === ']' || word === '}') close();
    else if (word === 'end' && isKeyword && current.opener === 'case') close();
    else if (word === ',') current.commas++;
    else if (word === 'when' && isKeyword) current.weight += current.operand ??= current.weight;
    else if (word === 'window' && isKeyword) current.inWindowClause = true;
    else if (isPivot(tokens, index)) current.pivoted ??= 0;
    else current.weight++;
    if (current.weight > limits.expandedNodes) throw tooLarge(limits);
  }
  if (current.weight * pivotTerms > 10 * limits.expandedNodes) throw tooLarge(limits);
}

export interface Measured {
  readonly text: string;
  readonly tokens: readonly Token[];
}

/**
 * Refuses text that would cost the parser too much, and returns it with comments and odd spaces blanked. Every token
 * keeps its offset, which DuckDB's own handling of odd spaces would shift.
 */
export function measured(sql: string, limits: QueryLimits): Measured {
  if (Buffer.byteLength(sql) > limits.sqlBytes) {
    const message = `The SQL is longer than the limit of ${limits.sqlBytes} bytes.`;
    throw new Refusal('LIMIT_EXCEEDED', message, 'Shorten it. Join long lists of values as a local offering.');
  }
  if (sql.includes('\0')) {
    throw malformed('The SQL holds a NUL character.', 'Remove it, or save the file as UTF-8.', sql.indexOf('\0'));
  }
  const tokens: Token[] = [];
  for (const token of tokenize(sql)) {
    const unclosed = token.text.startsWith('/*') && !token.text.endsWith('*/');
    if (token.kind !== 'comment' || unclosed) tokens.push(token);
    if (tokens.length > 2 * limits.expandedNodes) throw tooLarge(limits);
  }
  checkTreeSize(tokens, limits);
  const spaced = tokens.map((token, index) => ' '.repeat(token.start - (tokens[index - 1]?.end ?? 0)) + token.text);
  return { text: spaced.join(''), tokens };
}
