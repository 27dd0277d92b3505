import { parse as parseJson, stringify } from 'lossless-json';
import type { QueryLimits } from '../common/limits.js';
import { Refusal } from '../common/refusal.js';
import { Node, type Conversion } from './convert/node.js';
import { convertQuery } from './convert/query.js';
import { malformed, tooDeep, unsupported } from './refusals.js';
import type { Item, Statement } from './syntax.js';
import { bareDecimalCasts } from './text/bare-decimals.js';
import { withDialectHint } from './text/dialect-hints.js';
import type { Token } from './text/lexer.js';
import { measured, type Measured } from './text/measure.js';
import { unlistedPivot } from './text/pivots.js';
import { respelled, type Respelled } from './text/respell.js';

/** DuckDB's own parser, which runs nothing. */
export interface Grammar {
  /** SQL to its syntax tree as JSON. */
  serialize(sql: string): Promise<string>;
  /** Syntax trees back to SQL. */
  deserialize(trees: readonly string[]): Promise<string[]>;
}

function onlySelect(): Refusal {
  return new Refusal('UNSUPPORTED_SQL', 'Only one read-only SELECT can run.', 'Send a single SELECT statement.');
}

function offsetsOf(sql: string): (bytes: number) => number {
  if (Buffer.byteLength(sql) === sql.length) return (bytes) => bytes;
  const indexes: number[] = [];
  let index = 0;
  for (const character of sql) {
    for (let n = Buffer.byteLength(character); n > 0; n--) indexes.push(index);
    index += character.length;
  }
  return (bytes) => indexes[bytes] ?? sql.length;
}

/** The parser has seen nothing but the caller's own text, so its message is safe to pass on. */
function parserRefusal(root: Node, sql: Respelled, tokens: readonly Token[], limits: QueryLimits): Refusal {
  const message = root.text('error_message').split('\n')[0]?.slice(0, 200) ?? '';
  if (message.startsWith('Max expression depth') || message.startsWith('memory exhausted')) {
    return tooDeep(limits.nesting, undefined);
  }
  if (root.text('error_type') !== 'parser') {
    if (message.startsWith('Only SELECT')) return unlistedPivot(tokens, undefined) ?? onlySelect();
    return unsupported(`This SQL (${message})`, undefined);
  }
  const position = root.text('position');
  const at = position === '' ? undefined : sql.originOf([...sql.text].slice(0, Number(position)).join('').length);
  const unlisted = at === undefined ? undefined : unlistedPivot(tokens, at);
  if (unlisted) return unlisted;
  return malformed(
    `The SQL does not parse: ${message}.`,
    'Correct the SQL at that place. The dialect is DuckDB’s.',
    at,
  );
}

async function labelsOf(items: ReadonlyMap<Item, unknown>, grammar: Grammar): Promise<Map<Item, string>> {
  if (items.size === 0) return new Map();
  const trees = [...items.values()].map((raw) => {
    const node = { type: 'SELECT_NODE', cte_map: {}, select_list: [raw], from_table: { type: 'EMPTY' } };
    return stringify({ statements: [{ node: { ...node, aggregate_handling: 'STANDARD_HANDLING' } }] }) ?? '';
  });
  const printed = await grammar.deserialize(trees);
  // A type that has been through JSON is printed without the space that DuckDB puts in a column's name.
  const labels = printed.map((select) => select.slice('SELECT '.length).replace(/( AS DECIMAL\(\d+,)/g, '$1 '));
  return new Map([...items.keys()].map((item, index) => [item, labels[index] ?? '']));
}

function readTree(json: string): unknown {
  try {
    return parseJson(json);
  } catch {
    // DuckDB writes a number that overflows a double as a bare Infinity, which is not JSON.
    throw unsupported('A number this large', undefined, "Write 'infinity'::DOUBLE.");
  }
}

async function parseMeasured(text: Measured, grammar: Grammar, limits: QueryLimits): Promise<Omit<Statement, 'sql'>> {
  const { tokens } = text;
  const sql = respelled(text);
  const indexOf = offsetsOf(sql.text);
  const conversion: Conversion = {
    nesting: limits.nesting,
    offsetOf: (bytes) => sql.originOf(indexOf(bytes)),
    aliasLikePaths: sql.aliasLikePaths,
    bareDecimalCasts: bareDecimalCasts(tokens),
    query: convertQuery,
    tables: [],
    unlabelled: new Map(),
    inExpression: 0,
  };
  const root = new Node(readTree(await grammar.serialize(sql.text)), conversion);
  if (root.flag('error')) throw parserRefusal(root, sql, tokens, limits);
  const [statement, ...others] = root.parts('statements');
  if (!statement) throw malformed('There is no SQL to run.', 'Send a SELECT statement.', undefined);
  if (others.length > 0) throw onlySelect();
  const query = convertQuery(statement.part('node'));
  return { query, tables: conversion.tables, labels: await labelsOf(conversion.unlabelled, grammar) };
}

/** Parses exactly one SELECT, and refuses whatever the converter does not know. */
export async function parse(sql: string, grammar: Grammar, limits: QueryLimits): Promise<Statement> {
  const text = measured(sql, limits);
  try {
    return { sql, ...(await parseMeasured(text, grammar, limits)) };
  } catch (error) {
    throw withDialectHint(error, sql);
  }
}
