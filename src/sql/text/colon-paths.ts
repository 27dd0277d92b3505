/** Finds Snowflake's `column:path` among the other things that DuckDB writes with a colon. */
import { unsupported } from '../refusals.js';
import { standsAt } from './brackets.js';
import { nameIn, stringIn } from './cursor.js';
import { keywordOf, type Token } from './lexer.js';

export interface ColonPath {
  /** The first token of the value that the path goes into. */
  readonly base: Token;
  readonly colon: Token;
  readonly last: Token;
  /** As GET_PATH takes it, such as `items[0].sku`. */
  readonly path: string;
  /** It begins a select item, where DuckDB would read `alias:column`. */
  readonly mayBeAlias: boolean;
}

/** A stretch between brackets. */
interface Frame {
  readonly kind: 'slice' | 'struct' | 'plain';
  clause: string;
  /** The next colon is DuckDB's: it ends a struct's key, or the parameters of `lambda x: …`. */
  awaitsColon: boolean;
}

const CLAUSES = new Set('select from join on where group having qualify order'.split(' '));
const BEFORE_ITEM = new Set(['select', 'distinct', 'all', ',']);
/** After `alias:`, these begin an expression. */
const EXPRESSION_WORDS = new Set('case not null true false interval array'.split(' '));

function isName(token: Token | undefined): token is Token {
  return nameIn(token) !== undefined;
}

/** Whether a `[` after this token may take a slice, and does not begin a list. */
function endsValue(token: Token | undefined): boolean {
  const word = keywordOf(token);
  return token?.kind === 'symbol' ? ')]}?'.includes(word) : word !== 'select';
}

function touches(tokens: readonly Token[], index: number): boolean {
  return tokens[index - 1]?.end === tokens[index]?.start;
}

/** The index at which the name, call or element that ends at `last` begins. */
function startOfValue(tokens: readonly Token[], last: number, pairs: ReadonlyMap<number, number>): number | undefined {
  for (let index = last; ;) {
    const opener = [')', ']'].includes(keywordOf(tokens[index])) ? pairs.get(index) : undefined;
    if (opener !== undefined) {
      const continues = isName(tokens[opener - 1]) || [')', ']'].includes(keywordOf(tokens[opener - 1]));
      if (!continues || !touches(tokens, opener)) return opener;
      index = opener - 1;
    } else if (!isName(tokens[index]) && tokens[index]?.kind !== 'parameter') return undefined;
    else if (standsAt(tokens, index - 1, '.')) index -= 2;
    else return index;
  }
}

/** The steps that follow a colon, and the index after them. */
function readPath(tokens: readonly Token[], colon: number): { path: string; end: number } {
  let [path, end] = ['', colon];
  for (;;) {
    const [mark, step] = [keywordOf(tokens[end]), tokens[end + 1]];
    if ((mark === '.' || mark === ':') && isName(step)) {
      path += `.${step.text}`;
      end += 2;
    } else if (mark === '[' && step && standsAt(tokens, end + 2, ']') && /^\d+$|^'[^"]*'$/.test(step.text)) {
      path += step.kind === 'string' ? `."${stringIn(step)}"` : `[${step.text}]`;
      end += 3;
    } else return { path: path.slice(1), end };
  }
}

function pathAt(
  tokens: readonly Token[],
  index: number,
  { clause }: Frame,
  pairs: ReadonlyMap<number, number>,
): ColonPath | undefined {
  if (!touches(tokens, index) || !touches(tokens, index + 1) || !isName(tokens[index + 1])) return undefined;
  const start = clause === 'from' || clause === 'join' ? undefined : startOfValue(tokens, index - 1, pairs);
  if (start === undefined || standsAt(tokens, start - 2, ':', ':')) return undefined;
  const { path, end } = readPath(tokens, index);
  const mayBeAlias = clause === 'select' && start === index - 1 && BEFORE_ITEM.has(keywordOf(tokens[start - 1]));
  const beginsExpression =
    ['(', '['].includes(keywordOf(tokens[end])) ||
    tokens[end]?.kind === 'string' ||
    (EXPRESSION_WORDS.has(keywordOf(tokens[index + 1])) && (path.includes('[') || !standsAt(tokens, end, ':')));
  if (mayBeAlias && beginsExpression) return undefined;
  if (standsAt(tokens, end, '[')) {
    const hint = "Give a whole number or a key in quotes, or write json_extract_string(x, '$.a[' || i || ']').";
    throw unsupported('A computed step in a path', tokens[end]?.start, hint);
  }
  const [base, colon, last] = [tokens[start], tokens[index], tokens[end - 1]];
  return base && colon && last && { base, colon, last, path, mayBeAlias };
}

export function colonPaths(tokens: readonly Token[], pairs: ReadonlyMap<number, number>): ColonPath[] {
  const paths: ColonPath[] = [];
  const outer: Frame[] = [];
  let frame: Frame = { kind: 'plain', clause: '', awaitsColon: false };
  for (const [index, token] of tokens.entries()) {
    if (token.start < (paths.at(-1)?.last.end ?? 0)) continue;
    const [word, before] = [keywordOf(token), keywordOf(tokens[index - 1])];
    if (word === '(' || word === '[' || word === '{') {
      outer.push(frame);
      const kind = word === '{' ? 'struct' : word === '[' && endsValue(tokens[index - 1]) ? 'slice' : 'plain';
      frame = { kind, clause: '', awaitsColon: kind === 'struct' };
    } else if (word === ')' || word === ']' || word === '}') frame = outer.pop() ?? frame;
    else if (word === 'lambda' && isName(tokens[index + 1])) frame.awaitsColon = true;
    else if (word === ',' && frame.kind === 'struct') frame.awaitsColon = true;
    else if (CLAUSES.has(word) && before !== '.' && before !== 'distinct') {
      // The FROM of EXTRACT and its kin is no clause.
      if (word !== 'from' || frame.clause !== '' || before === '(' || outer.length === 0) frame.clause = word;
    } else if (word === ':' && frame.awaitsColon) frame.awaitsColon = false;
    else if (word === ':' && frame.kind !== 'slice') {
      const path = pathAt(tokens, index, frame, pairs);
      if (path) paths.push(path);
    }
  }
  return paths;
}
