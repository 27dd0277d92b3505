import { ConstantTables, type ConstantTable } from '../../../query/constant-tables.js';
import type { QueryLimits } from '../../../common/limits.js';
import { fold } from '../../../common/names.js';
import { Refusal } from '../../../common/refusal.js';
import type { Table } from '../../../common/table.js';
import type { Parameters } from '../../../session/backend.js';
import { codeTokens, nameIn } from '../../../sql/text/cursor.js';
import { keywordOf } from '../../../sql/text/lexer.js';
import type { ServerContext } from '../../context.js';
import { Semaphore } from '../../limits/semaphore.js';
import { moved } from '../errors.js';
import { BARE_FUNCTIONS, FUNCTIONS } from './functions.js';
import { INFORMATION_SCHEMA } from './information-schema.js';
import { PG_CATALOG } from './pg-catalog.js';
import { phrasesOf } from './phrases.js';
import type { Facts } from './schema.js';
import { Translator } from './translate.js';

const SCHEMAS = new Map([
  ['pg_catalog', new Map(Object.entries(PG_CATALOG))],
  ['information_schema', new Map(Object.entries(INFORMATION_SCHEMA))],
]);

/** A catalog query is bound on the thread that answers everyone, so it must be small. Drivers' queries are. */
const MAX = { characters: 20_000, expandedNodes: 3000, seconds: 10, resultRows: 200_000 };

/**
 * Whether a query asks about the catalog's `tables`, or only about the `session`, as `SELECT version()` does. A wrong
 * guess leaks nothing: neither engine knows the other's tables, so the query is refused.
 */
export function catalogTopic(sql: string): 'tables' | 'session' | undefined {
  if (sql.length > MAX.characters) return undefined;
  let [before, beforeThat, name] = ['', '', ''];
  let [hasFrom, hasFunction, hasSchema] = [false, false, false];
  for (const token of codeTokens(sql)) {
    const word = keywordOf(token);
    const isTable = (place: string): boolean => place === 'from' || place === 'join';
    if (word === '.' && SCHEMAS.has(fold(name)) && (isTable(beforeThat) || beforeThat === '.')) return 'tables';
    hasFunction ||= BARE_FUNCTIONS.includes(word) || (word === '(' && FUNCTIONS.has(name));
    hasSchema ||= word === '.' && name === 'pg_catalog';
    name = nameIn(token) ?? '';
    if (name === 'regclass' || name === 'to_regclass') return 'tables';
    if (isTable(before) && name.startsWith('pg_') && Object.hasOwn(PG_CATALOG, name)) return 'tables';
    hasFrom ||= word === 'from';
    if (word !== '(') [before, beforeThat] = [word, before];
  }
  return hasFunction && (hasSchema || !hasFrom) ? 'session' : undefined;
}

function tablesOf(facts: Facts): (parts: readonly string[]) => ConstantTable {
  const made = new Map<string, ConstantTable>();
  return (parts) => {
    const [name = '', schema = 'pg_catalog'] = parts.map(fold).reverse();
    const definition = SCHEMAS.get(schema)?.get(name);
    if (!definition) {
      const hint = 'Ask information_schema.tables or .columns. One query cannot read both the catalog and a view.';
      throw new Refusal('VIEW_NOT_FOUND', `The catalog has no table "${parts.join('.')}".`, hint);
    }
    const table = made.get(name) ?? { name, ...definition(facts) };
    made.set(name, table);
    return table;
  };
}

/** `information_schema` and `pg_catalog`, for all connections. Each query brings its own account's facts. */
export class Catalog {
  private readonly engine: ConstantTables;
  /** An account's go one at a time, so that the thread is never held for several in a row. */
  private readonly turns = new Semaphore({ running: 1, waiting: Infinity, total: Infinity });

  constructor(
    private readonly limits: QueryLimits,
    engineFor: ServerContext['emptyEngine'],
  ) {
    const seconds = Math.min(limits.seconds, MAX.seconds);
    const expandedNodes = Math.min(limits.expandedNodes, MAX.expandedNodes);
    this.engine = new ConstantTables({ ...limits, seconds, expandedNodes, resultRows: MAX.resultRows }, engineFor);
  }

  async query(sql: string, parameters: Parameters, facts: Facts, signal: AbortSignal): Promise<Table> {
    const free = await this.turns.take(facts.account, signal);
    try {
      const query = { sql: this.translated(sql, parameters, facts), account: facts.account, parameters, signal };
      return { ...(await this.engine.query({ ...query, tableNamed: tablesOf(facts) })), notices: [], revision: '' };
    } catch (error) {
      throw moved(error, sql, undefined);
    } finally {
      free();
    }
  }

  private translated(sql: string, parameters: Parameters, facts: Facts): string {
    let size = sql.length;
    const spend = (characters: number): void => {
      if ((size += characters) <= MAX.characters) return;
      const message = `A catalog query is longer than the limit of ${MAX.characters} characters.`;
      throw new Refusal('LIMIT_EXCEEDED', message, 'Ask for less at a time.');
    };
    const boundText = (written: string): string | undefined => {
      const value = written.startsWith('$') ? parameters.get(fold(written.slice(1))) : undefined;
      if (typeof value !== 'string') return undefined;
      spend(value.length);
      return value;
    };
    return new Translator(facts, boundText).translate(phrasesOf(sql, this.limits.nesting));
  }
}
