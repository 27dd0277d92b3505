import { readDiscovery } from '../../query/discovery.js';
import { unsupported } from '../../sql/refusals.js';
import { Cursor, nameIn, stringIn } from '../../sql/text/cursor.js';
import { keywordOf } from '../../sql/text/lexer.js';
import { Settings } from './settings.js';

/** A statement of PostgreSQL's that is about the connection, and reads no data by itself. */
export type Command =
  | { readonly kind: 'empty' }
  | { readonly kind: 'begin' | 'modes'; readonly tag: string; readonly wantsSnapshot: boolean }
  | { readonly kind: 'end'; readonly tag: string; readonly chains: boolean }
  | { readonly kind: 'nothing' | 'discard'; readonly tag: string }
  /** With no value, the default. */
  | { readonly kind: 'set'; readonly tag: string; readonly name: string; readonly value: string | undefined }
  /** With no name, all. */
  | { readonly kind: 'show' | 'reset' | 'deallocate' | 'close'; readonly name: string | undefined }
  | { readonly kind: 'declare'; readonly name: string; readonly holds: boolean; readonly offset: number }
  | { readonly kind: 'fetch'; readonly name: string; readonly count: number };

type Reader = (cursor: Cursor) => Command | undefined;

const MODES = ['read only', 'read write', 'deferrable', 'not deferrable', ','];
const LEVELS = ['serializable', 'repeatable read', 'read committed', 'read uncommitted'];

function takeOne(cursor: Cursor, choices: readonly string[]): string | undefined {
  return choices.find((words) => cursor.take(...words.split(' ')));
}

function readModes(cursor: Cursor, kind: 'begin' | 'modes', tag: string): Command {
  let wantsSnapshot = false;
  takeOne(cursor, ['work', 'transaction']);
  while (cursor.sees('isolation', 'level') || takeOne(cursor, MODES)) {
    if (!cursor.take('isolation', 'level')) continue;
    const level = takeOne(cursor, LEVELS);
    if (!level) throw cursor.unexpected();
    wantsSnapshot = !level.startsWith('read');
  }
  return { kind, tag, wantsSnapshot };
}

function savepoint(tag: string): Reader {
  return (cursor) => {
    if (cursor.peek(1) && !cursor.sees('savepoint', ';')) cursor.take('savepoint');
    cursor.name();
    return { kind: 'nothing', tag };
  };
}

function end(tag: string): Reader {
  return (cursor) => {
    takeOne(cursor, ['work', 'transaction']);
    if (tag === 'ROLLBACK' && cursor.take('to')) return savepoint(tag)(cursor);
    return { kind: 'end', tag, chains: takeOne(cursor, ['and chain', 'and no chain']) === 'and chain' };
  };
}

function settingName(cursor: Cursor): string {
  if (cursor.take('time', 'zone')) return 'timezone';
  if (cursor.take('transaction', 'isolation', 'level')) return 'transaction_isolation';
  return cursor.list('.', () => cursor.name()).join('.');
}

function settingValue(cursor: Cursor): string | undefined {
  if (takeOne(cursor, ['default', 'local'])) return undefined;
  const part = (): string => {
    const sign = cursor.take('-') ? '-' : '';
    const token = cursor.peek();
    const value = token?.kind === 'number' ? token.text : (stringIn(token) ?? nameIn(token));
    if (value === undefined) throw cursor.unexpected();
    cursor.next();
    return sign + value;
  };
  return cursor.list(',', part).join(', ');
}

/** `SET name = …` is one of Snowflake's variables, unless PostgreSQL has a setting of that name. */
function readSet(cursor: Cursor): Command | undefined {
  const isVariable = keywordOf(cursor.peek(1)) === '=' && !Settings.has(nameIn(cursor.peek()) ?? '');
  if (isVariable || cursor.sees('(')) return undefined;
  if (cursor.take('session', 'characteristics', 'as') || cursor.sees('transaction')) {
    return readModes(cursor, 'modes', 'SET');
  }
  takeOne(cursor, ['session', 'local']);
  const shorthand = takeOne(cursor, ['names', 'schema', 'time zone']);
  const name = { names: 'client_encoding', schema: 'search_path', 'time zone': 'timezone' }[shorthand ?? ''];
  if (name !== undefined) return { kind: 'set', tag: 'SET', name, value: settingValue(cursor) };
  const setting = settingName(cursor);
  if (!cursor.take('to')) cursor.expect('=');
  return { kind: 'set', tag: 'SET', name: setting, value: settingValue(cursor) };
}

function readDeclare(cursor: Cursor): Command {
  const name = cursor.name();
  while (takeOne(cursor, ['no scroll', 'insensitive', 'asensitive']));
  if (takeOne(cursor, ['scroll', 'binary'])) {
    throw unsupported('A SCROLL or BINARY cursor', undefined, 'Declare a plain cursor, and fetch forwards.');
  }
  cursor.expect('cursor');
  const holds = takeOne(cursor, ['with hold', 'without hold']) === 'with hold';
  cursor.expect('for');
  return { kind: 'declare', name, holds, offset: cursor.peek()?.start ?? cursor.sql.length };
}

function readFetch(cursor: Cursor): Command {
  takeOne(cursor, ['forward', 'next']);
  const isCounted = cursor.peek()?.kind === 'number' && /^[1-9]\d*$/.test(cursor.peek()?.text ?? '');
  const count = isCounted ? Number(cursor.next()?.text) : cursor.take('all') ? Infinity : 1;
  takeOne(cursor, ['from', 'in']);
  return { kind: 'fetch', count, name: cursor.name() };
}

function oneOrAll(kind: 'show' | 'reset' | 'deallocate' | 'close', read: (cursor: Cursor) => string): Reader {
  return (cursor) => {
    if (kind === 'show' && (cursor.sees('variables') || readDiscovery(cursor.sql))) return undefined;
    if (kind === 'deallocate') cursor.take('prepare');
    return { kind, name: cursor.take('all') ? undefined : read(cursor) };
  };
}

const READERS = new Map<string, readonly [usage: string, Reader]>([
  ['begin', ['BEGIN', (cursor) => readModes(cursor, 'begin', 'BEGIN')]],
  ['start', ['START TRANSACTION', (cursor) => readModes(cursor, 'begin', 'START TRANSACTION')]],
  ['commit', ['COMMIT', end('COMMIT')]],
  ['end', ['END', end('COMMIT')]],
  ['rollback', ['ROLLBACK', end('ROLLBACK')]],
  ['abort', ['ABORT', end('ROLLBACK')]],
  ['savepoint', ['SAVEPOINT name', savepoint('SAVEPOINT')]],
  ['release', ['RELEASE SAVEPOINT name', savepoint('RELEASE')]],
  ['set', ["SET name = 'value'", readSet]],
  ['show', ['SHOW name, SHOW ALL, SHOW TABLES or SHOW VARIABLES', oneOrAll('show', settingName)]],
  ['reset', ['RESET name, or RESET ALL', oneOrAll('reset', settingName)]],
  ['deallocate', ['DEALLOCATE name, or DEALLOCATE ALL', oneOrAll('deallocate', (cursor) => cursor.name())]],
  ['close', ['CLOSE name, or CLOSE ALL', oneOrAll('close', (cursor) => cursor.name())]],
  ['discard', ['DISCARD ALL', (cursor) => (cursor.take('all') ? { kind: 'discard', tag: 'DISCARD ALL' } : undefined)]],
  ['unlisten', ['UNLISTEN *', (cursor) => (cursor.take('*') ? { kind: 'nothing', tag: 'UNLISTEN' } : undefined)]],
  ['declare', ['DECLARE name CURSOR FOR SELECT …', readDeclare]],
  ['fetch', ['FETCH FORWARD 100 FROM name', readFetch]],
]);

/** Undefined for a query, and for Snowflake's statements. */
export function readCommand(sql: string): Command | undefined {
  const cursor = new Cursor(sql);
  while (cursor.take(';'));
  if (!cursor.peek()) return { kind: 'empty' };
  const [usage = '', read] = READERS.get(keywordOf(cursor.next())) ?? [];
  cursor.usage = usage;
  const command = read?.(cursor);
  if (command && command.kind !== 'declare') cursor.end();
  return command;
}
