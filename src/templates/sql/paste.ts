import type { QueryLimits } from '../../common/limits.js';
import { Refusal } from '../../common/refusal.js';
import { isAggregate } from '../../sql/bind/aggregate-call.js';
import { parse, type Grammar } from '../../sql/parse.js';
import type { Expression } from '../../sql/syntax.js';
import { keywordOf, tokenize, type Token } from '../../sql/text/lexer.js';
import { argumentError, limitError, quoted, type TemplateError } from '../errors.js';
import type { Piece } from './fragment.js';

export type Paste = Extract<Piece, { kind: 'paste' }>;

/** A paste as it goes into the SQL. */
export interface Shaped {
  readonly form: 'nothing' | 'direction' | 'name' | 'expression' | 'list';
  /** Each expression is in brackets, unless it is a name or one token, so no operator in it reaches the SQL around it. */
  readonly items: readonly string[];
}

const MAX_TOKENS = 50_000;

export function refusedPaste({ text, from, line }: Paste, why: string): TemplateError {
  return argumentError(
    `${from} cannot be pasted as ${quoted(text)}: ${why}.`,
    'Give columns or scalar expressions, or ASC or DESC, with no subquery, aggregate, window or comment.',
    line,
  );
}

function isName(tokens: readonly Token[]): boolean {
  const fits = ({ kind, text }: Token, index: number): boolean =>
    index % 2 === 1 ? text === '.' : kind === 'word' || kind === 'quoted';
  return tokens.length % 2 === 1 && tokens.every(fits);
}

function splitAtCommas(paste: Paste): Token[][] {
  const items: Token[][] = [[]];
  let depth = 0;
  let count = 0;
  for (const token of tokenize(paste.text)) {
    if (++count > MAX_TOKENS) throw limitError(`${paste.from} is past the limit of ${MAX_TOKENS} tokens.`, paste.line);
    if (token.kind === 'comment') throw refusedPaste(paste, 'it holds a comment');
    if (token.kind === 'parameter') throw refusedPaste(paste, 'it holds a parameter');
    const word = keywordOf(token);
    depth += Number(['(', '[', '{'].includes(word)) - Number([')', ']', '}'].includes(word));
    if (depth < 0) break;
    if (word === ',' && depth === 0) items.push([]);
    else items.at(-1)?.push(token);
  }
  if (depth !== 0) throw refusedPaste(paste, 'its brackets do not match');
  return items;
}

export function shape(paste: Paste): Shaped {
  const split = splitAtCommas(paste);
  const items = split.map((tokens) => {
    const text = paste.text.slice(tokens[0]?.start ?? 0, tokens.at(-1)?.end ?? 0);
    return tokens.length === 1 || isName(tokens) ? text : `(${text})`;
  });
  const [tokens = []] = split;
  if (split.length > 1) return { form: 'list', items };
  if (tokens.length === 0) return { form: 'nothing', items: [] };
  if (tokens.length === 1 && ['asc', 'desc'].includes(keywordOf(tokens[0]))) return { form: 'direction', items };
  return { form: isName(tokens) ? 'name' : 'expression', items };
}

/** The first thing in an expression that a paste may not hold. */
function forbiddenIn(expression: Expression): string | undefined {
  switch (expression.kind) {
    case 'literal':
    case 'name':
      return undefined;
    case 'parameter':
    case 'subquery':
      return `a ${expression.kind}`;
    case 'cast':
      return forbiddenIn(expression.operand);
    case 'operator':
      return expression.args.map(forbiddenIn).find(Boolean);
    case 'call':
      if (expression.over) return 'a window function';
      // It would copy rows, which the template may be counting.
      if (expression.name === 'unnest') return 'UNNEST';
      if (isAggregate(expression) || expression.filter || expression.order.length > 0) return 'an aggregate';
      return expression.name === 'identifier' ? 'IDENTIFIER' : expression.args.map(forbiddenIn).find(Boolean);
  }
}

/** Refuses a paste that does not parse by itself as scalar expressions. */
export async function checkAlone(paste: Paste, shaped: Shaped, grammar: Grammar, limits: QueryLimits): Promise<void> {
  if (shaped.form === 'nothing' || shaped.form === 'direction') return;
  const sql = `SELECT ${shaped.items.map((item) => `(${item}) AS c`).join(', ')}`;
  const { query } = await parse(sql, grammar, limits).catch((error: unknown) => {
    if (!(error instanceof Refusal) || !['SYNTAX_ERROR', 'UNSUPPORTED_SQL'].includes(error.code)) throw error;
    throw refusedPaste(paste, 'it is not a list of columns or supported scalar expressions');
  });
  if (query.kind !== 'select' || query.items.length !== shaped.items.length) {
    throw refusedPaste(paste, 'it is not a list of columns or scalar expressions');
  }
  for (const item of query.items) {
    const found = item.kind === 'star' ? 'a wildcard' : forbiddenIn(item.expression);
    if (found) throw refusedPaste(paste, `it holds ${found}`);
  }
}
