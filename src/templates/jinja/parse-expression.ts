import { closest, listed } from '../../common/names.js';
import { syntaxError } from '../errors.js';
import { isPolicyFilter } from '../sql/fragment.js';
import type { Cursor } from './cursor.js';
import { FILTERS, METHODS } from './filters.js';
import { TESTS } from './predicates.js';
import type { Arguments, BinaryOperator, Expression } from './syntax.js';
import { numberOf } from './values.js';

const CONSTANTS = new Map(
  Object.entries({ true: true, True: true, false: false, False: false, none: null, None: null }),
);
/** From the loosest to the tightest, as in Jinja. */
const LEVELS: readonly BinaryOperator[][] = [['+', '-'], ['~'], ['*', '/', '//', '%'], ['**']];
const BUILTINS = { filter: FILTERS, test: TESTS, method: METHODS };
const NO_ARGUMENTS: Arguments = { positional: [], named: new Map() };

function parseArguments(cursor: Cursor): Arguments {
  const positional: Expression[] = [];
  const named = new Map<string, Expression>();
  cursor.listUntil(')', () => {
    if (!cursor.sees('=', 1)) return positional.push(parseExpression(cursor));
    const name = cursor.name();
    cursor.expect('=');
    return named.set(name, parseExpression(cursor));
  });
  return { positional, named };
}

function parseBuiltin(cursor: Cursor, kind: keyof typeof BUILTINS, subject: Expression): Expression {
  const { line } = cursor.peek();
  const name = cursor.name();
  if (!BUILTINS[kind].has(name)) {
    const names = [...BUILTINS[kind].keys()];
    const guess = name === 'identifier' ? 'IDENTIFIER({{ … }})' : closest(name, names);
    const remedy = guess ? `Did you mean ${guess}?` : `Use one of ${listed(names, names.length)}.`;
    throw syntaxError(`There is no ${kind} "${name}".`, remedy, line);
  }
  if (name === 'sqlsafe' && subject.kind === 'filter' && isPolicyFilter(subject.name)) {
    throw syntaxError(`sqlsafe comes after ${subject.name}.`, `Write | sqlsafe | ${subject.name}.`, line);
  }
  if (cursor.take('(')) return { kind, name, subject, args: parseArguments(cursor) };
  const takesOperand = kind === 'test' && TESTS.get(name)?.parameters.length === 1;
  return { kind, name, subject, args: { ...NO_ARGUMENTS, positional: takesOperand ? [parsePostfix(cursor)] : [] } };
}

function parseName(cursor: Cursor): Expression {
  const { text: name, line } = cursor.next();
  const value = CONSTANTS.get(name);
  if (value !== undefined) return { kind: 'literal', value };
  if (cursor.take('(')) {
    if (!cursor.calls.has(name)) cursor.calls.set(name, line);
    return { kind: 'call', name, args: parseArguments(cursor) };
  }
  cursor.noteRead(name);
  return { kind: 'name', name };
}

function parsePrimary(cursor: Cursor): Expression {
  const { kind } = cursor.peek();
  const item = (): Expression => parseExpression(cursor);
  if (kind === 'name') return parseName(cursor);
  if (kind === 'string') return { kind: 'literal', value: cursor.next().text };
  if (kind === 'number') return { kind: 'literal', value: numberOf(cursor.next().text) ?? null };
  if (cursor.take('[')) return { kind: 'list', items: cursor.listUntil(']', item) };
  if (cursor.take('{')) {
    const entry = (): [Expression, Expression] => {
      const key = item();
      cursor.expect(':');
      return [key, item()];
    };
    return { kind: 'object', entries: cursor.listUntil('}', entry) };
  }
  if (!cursor.take('(')) throw cursor.unexpected('a value');
  const first = item();
  if (cursor.take(',')) return { kind: 'list', items: [first, ...cursor.listUntil(')', item)] };
  cursor.expect(')');
  return first;
}

function parseSubscript(cursor: Cursor, subject: Expression): Expression {
  const from = cursor.sees(':') ? undefined : parseExpression(cursor);
  if (from && cursor.take(']')) return { kind: 'member', subject, key: from };
  if (!cursor.take(':')) throw cursor.unexpected(']');
  const to = cursor.sees(']') ? undefined : parseExpression(cursor);
  cursor.expect(']');
  return { kind: 'slice', subject, ...(from && { from }), ...(to && { to }) };
}

function parseAttribute(cursor: Cursor, subject: Expression): Expression {
  const name = cursor.name();
  if (subject.kind === 'name' && subject.name === 'loop' && ['cycle', 'changed'].includes(name)) {
    throw syntaxError(`loop.${name} is not supported.`, 'Use loop.index0 or loop.previtem.');
  }
  return { kind: 'member', subject, key: { kind: 'literal', value: name } };
}

function parsePostfix(cursor: Cursor): Expression {
  let subject = parsePrimary(cursor);
  for (let mark = cursor.take('.', '['); mark; mark = cursor.take('.', '[')) {
    if (mark === '[') subject = parseSubscript(cursor, subject);
    else if (cursor.sees('(', 1)) subject = parseBuiltin(cursor, 'method', subject);
    else if (cursor.peek().kind === 'number') subject = { kind: 'member', subject, key: parsePrimary(cursor) };
    else subject = parseAttribute(cursor, subject);
  }
  return subject;
}

function parseSigned(cursor: Cursor): Expression {
  const operator = cursor.take('-', '+');
  if (!operator) return parsePostfix(cursor);
  const right = cursor.nested(() => parseSigned(cursor));
  return { kind: 'binary', operator, left: { kind: 'literal', value: 0n }, right };
}

function parseFiltered(cursor: Cursor): Expression {
  let subject = parseSigned(cursor);
  for (let mark = cursor.take('|', 'is'); mark; mark = cursor.take('|', 'is')) {
    if (mark === '|') subject = parseBuiltin(cursor, 'filter', subject);
    else if (cursor.take('not')) subject = { kind: 'not', operand: parseBuiltin(cursor, 'test', subject) };
    else subject = parseBuiltin(cursor, 'test', subject);
  }
  return subject;
}

function parseBinary(cursor: Cursor, level = 0): Expression {
  const operators = LEVELS[level];
  if (!operators) return parseFiltered(cursor);
  let left = parseBinary(cursor, level + 1);
  for (let operator = cursor.take(...operators); operator; operator = cursor.take(...operators)) {
    left = { kind: 'binary', operator, left, right: parseBinary(cursor, level + 1) };
  }
  return left;
}

/** `a < b < c` means `a < b and b < c`. */
function parseComparison(cursor: Cursor): Expression {
  let left = parseBinary(cursor);
  let chain: Expression | undefined;
  for (;;) {
    const negated = cursor.sees('in', 1) && cursor.take('not');
    const operator = cursor.take('==', '!=', '<', '<=', '>', '>=', 'in');
    if (!operator) return chain ?? left;
    const right = parseBinary(cursor);
    const link: Expression = { kind: 'compare', operator: negated ? 'not in' : operator, left, right };
    chain = chain ? { kind: 'and', left: chain, right: link } : link;
    left = right;
  }
}

function parseNot(cursor: Cursor): Expression {
  return cursor.take('not') ? { kind: 'not', operand: cursor.nested(() => parseNot(cursor)) } : parseComparison(cursor);
}

/** An expression that stops before `if`. */
export function parseCondition(cursor: Cursor, kind: 'or' | 'and' = 'or'): Expression {
  const operand = (): Expression => (kind === 'or' ? parseCondition(cursor, 'and') : parseNot(cursor));
  let left = operand();
  while (cursor.take(kind)) left = { kind, left, right: operand() };
  return left;
}

export function parseExpression(cursor: Cursor): Expression {
  return cursor.nested(() => {
    const yes = parseCondition(cursor);
    if (!cursor.take('if')) return yes;
    const test = parseCondition(cursor);
    return { kind: 'choice', test, yes, ...(cursor.take('else') && { no: parseExpression(cursor) }) };
  });
}
