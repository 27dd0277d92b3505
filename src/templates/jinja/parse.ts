import { limitError, syntaxError, TemplateError } from '../errors.js';
import { Cursor } from './cursor.js';
import { FUNCTIONS } from './functions.js';
import { lex } from './lexer.js';
import { parseCondition, parseExpression } from './parse-expression.js';
import type { Action, Body, Expression, Program, Statement } from './syntax.js';

const MAX_CHARACTERS = 1_000_000;
const READS_FILES = ['include', 'import', 'from', 'extends'];

function closed(cursor: Cursor, closer = '%}'): Expression {
  const value = parseExpression(cursor);
  cursor.expect(closer);
  return value;
}

/** Reads statements, and then the name of one of the tags that end them. The last of `ends` closes the block. */
function parseBlock(cursor: Cursor, line: number, names: readonly string[], ...ends: string[]): [Body, string] {
  return cursor.scoped(names, () => {
    const body: Statement[] = [];
    while (!cursor.sees('{%') || !ends.some((end) => cursor.sees(end, 1))) {
      if (cursor.peek().kind === 'end') {
        throw syntaxError('This block is never closed.', `End it with {% ${ends.at(-1)} %}.`, line);
      }
      body.push(parseStatement(cursor));
    }
    cursor.next();
    const end = cursor.name();
    if (end !== 'elif') cursor.expect('%}');
    return [body, end];
  });
}

function parseTargets(cursor: Cursor): string[] {
  const bracketed = cursor.take('(');
  const targets = [cursor.name()];
  while (cursor.take(',')) targets.push(cursor.name());
  if (bracketed) cursor.expect(')');
  return targets;
}

function parseIf(cursor: Cursor, line: number): Action {
  const test = closed(cursor);
  const [body, end] = parseBlock(cursor, line, [], 'elif', 'else', 'endif');
  if (end === 'elif') {
    const next = { line: cursor.peek().line, ...cursor.nested(() => parseIf(cursor, line)) };
    return { kind: 'if', test, body, otherwise: [next] };
  }
  return { kind: 'if', test, body, otherwise: end === 'else' ? parseBlock(cursor, line, [], 'endif')[0] : [] };
}

function parseFor(cursor: Cursor, line: number): Action {
  const targets = parseTargets(cursor);
  cursor.expect('in');
  const items = parseCondition(cursor);
  const test = cursor.take('if') && cursor.scoped(targets, () => parseExpression(cursor));
  cursor.expect('%}');
  const [body, end] = parseBlock(cursor, line, [...targets, 'loop'], 'else', 'endfor');
  const otherwise = end === 'else' ? parseBlock(cursor, line, [], 'endfor')[0] : [];
  return { kind: 'for', targets, items, ...(test && { test }), body, otherwise };
}

function parseSet(cursor: Cursor, line: number): Action {
  const targets = parseTargets(cursor);
  const [target = ''] = targets;
  if (targets.length === 1 && cursor.take('.')) {
    const key = cursor.name();
    cursor.expect('=');
    return { kind: 'setMember', target, key, value: closed(cursor) };
  }
  const captures = targets.length === 1 && cursor.take('%}');
  if (!captures) cursor.expect('=');
  const action: Action = captures
    ? { kind: 'capture', target, body: parseBlock(cursor, line, [], 'endset')[0] }
    : { kind: 'set', targets, value: closed(cursor) };
  cursor.noteSet(targets);
  return action;
}

function parseMacro(cursor: Cursor, line: number): Action {
  const name = cursor.name();
  cursor.macros.add(name);
  cursor.expect('(');
  const parameters = cursor.listUntil(')', () => ({
    name: cursor.name(),
    ...(cursor.take('=') && { fallback: parseExpression(cursor) }),
  }));
  cursor.expect('%}');
  const names = parameters.map((parameter) => parameter.name);
  return { kind: 'macro', name, parameters, body: parseBlock(cursor, line, names, 'endmacro')[0] };
}

const TAGS = new Map<string, (cursor: Cursor, line: number) => Action>([
  ['if', parseIf],
  ['for', parseFor],
  ['set', parseSet],
  ['macro', parseMacro],
  ['do', (cursor) => ({ kind: 'do', value: closed(cursor) })],
]);

function parseStatement(cursor: Cursor): Statement {
  const { kind, text, line } = cursor.next();
  if (kind === 'text') return { kind, text, line };
  if (text === '{{') return { kind: 'print', value: closed(cursor, '}}'), line };
  const tag = cursor.name();
  const parseTag = TAGS.get(tag);
  if (parseTag) return { ...parseTag(cursor, line), line };
  if (READS_FILES.includes(tag)) {
    throw syntaxError(`{% ${tag} %} is not supported: a template cannot read files.`, 'Write the text in place.', line);
  }
  throw /^(end|else$|elif$)/.test(tag)
    ? syntaxError(`{% ${tag} %} matches no open block.`, 'Close the innermost block first, or remove this tag.', line)
    : syntaxError(`{% ${tag} %} is not supported.`, `Use ${[...TAGS.keys()].join(', ')} or raw.`, line);
}

/** Reads a template, and throws a `TemplateError` with a line for its first mistake. */
export function parseTemplate(source: string): Program {
  if (source.length > MAX_CHARACTERS) {
    throw limitError(`The template is longer than the limit of ${MAX_CHARACTERS} characters.`, 1);
  }
  const cursor = new Cursor(lex(source));
  const body: Statement[] = [];
  try {
    while (cursor.peek().kind !== 'end') body.push(parseStatement(cursor));
  } catch (error) {
    if (error instanceof TemplateError) error.line ??= cursor.peek().line;
    throw error;
  }
  for (const [name, line] of cursor.calls) {
    if (FUNCTIONS.has(name) || cursor.macros.has(name)) continue;
    const remedy = `Call ${[...FUNCTIONS.keys()].join(', ')} or a macro. SQL functions go outside {{ }}.`;
    throw syntaxError(`There is no function "${name}".`, remedy, line);
  }
  return { body, inputs: cursor.inputs };
}
