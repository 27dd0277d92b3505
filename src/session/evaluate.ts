import { cellText, isNumeric } from '../common/format/cell.js';
import { Refusal } from '../common/refusal.js';
import { collect, type Cell, type Table, type TableStream } from '../common/table.js';
import type { ParameterValue } from '../sql/parameters.js';
import type { Term } from './terms.js';
import { MAX_CHARACTERS, textOf } from './variables.js';

/** What terms are worked out against. */
export interface Scope {
  value(name: string): ParameterValue | undefined;
  query(sql: string): Promise<Table | TableStream>;
}

function invalid(message: string, hint: string, at?: number): Refusal {
  return new Refusal('INVALID_ARGUMENT', message, hint, at);
}

/** An expression is a query like any other: checked, under the policies, and audited. */
async function compute(sql: string, scope: Scope): Promise<ParameterValue> {
  try {
    const result = await scope.query(`SELECT (${sql}) AS value`);
    const { columns, rows } = 'rows' in result ? result : await collect(result);
    const [type = 'VARCHAR', cell = null] = [columns[0]?.type, rows[0]?.[0]];
    if (cell === null) return null;
    if (typeof cell !== 'object') return type === 'VARCHAR' ? cell : { type, text: cellText(cell) };
  } catch (error) {
    // Its position points into text that the caller did not write.
    throw error instanceof Refusal ? new Refusal(error.code, error.message, error.hint) : error;
  }
  throw notScalar();
}

function notScalar(): Refusal {
  return invalid('A list or an object cannot stand here.', 'Give one text, number, boolean or date.');
}

/** The value of a term as a variable holds it. */
export async function scalarOf(term: Term, scope: Scope): Promise<ParameterValue> {
  if (term.kind === 'constant') return term.value;
  if (term.kind === 'expression') return compute(term.sql, scope);
  if (term.kind !== 'parameter') throw notScalar();
  const value = scope.value(term.name);
  if (value !== undefined) return value;
  throw invalid(`$${term.name} has no value.`, 'Bind a value to it, or SET it earlier in the script.', term.at);
}

const MAX_JSON_VALUES = 100_000;

export function parseJson(text: string): Cell {
  let values = 0;
  const checked = (_: string, value: unknown): unknown => {
    if (++values > MAX_JSON_VALUES) {
      const message = `An argument is past the limit of ${MAX_JSON_VALUES} values.`;
      throw new Refusal('LIMIT_EXCEEDED', message, 'Join a long list of values as a local offering.');
    }
    if (typeof value !== 'number' || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
    throw invalid('A number is too large for JSON to keep exact.', 'Put it in quotes.');
  };
  try {
    return JSON.parse(text, checked) as Cell;
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw invalid('An argument is not valid JSON.', 'Correct it, or build it with OBJECT_CONSTRUCT.');
  }
}

/** The values of a CALL's arguments. They are bounded together, since one long variable can stand many times. */
export async function argumentsOf(terms: readonly Term[], scope: Scope): Promise<Cell[]> {
  let size = 0;
  const valueOf = async (term: Term): Promise<ParameterValue> => {
    const value = await scalarOf(term, scope);
    if ((size += textOf(value)?.length ?? 0) <= MAX_CHARACTERS) return value;
    const message = `The arguments are longer than the limit of ${MAX_CHARACTERS} characters.`;
    throw new Refusal('LIMIT_EXCEEDED', message, 'Join a long list of values as a local offering.');
  };
  const values: Cell[] = [];
  for (const term of terms) values.push(await argumentOf(term, valueOf));
  return values;
}

async function argumentOf(term: Term, valueOf: (term: Term) => Promise<ParameterValue>): Promise<Cell> {
  if (!('items' in term)) {
    const value = await valueOf(term);
    if (value === null || (typeof value !== 'object' && typeof value !== 'bigint')) return value;
    const [type, text] = [typeof value === 'object' ? value.type : 'HUGEINT', textOf(value)];
    if (text !== null && type === 'BOOLEAN') return text === 'true';
    const isExact = text !== null && text.replace(/\D/g, '').length <= 15 && Number.isFinite(Number(text));
    return isExact && isNumeric({ name: '', type }) ? Number(text) : text;
  }
  const items: Cell[] = [];
  for (const item of term.items) items.push(await argumentOf(item, valueOf));
  if (term.kind === 'array') return items;
  if (term.kind === 'json') return parseJson(items.length === 1 && typeof items[0] === 'string' ? items[0] : '');
  const entries: [string, Cell][] = [];
  for (let i = 0; i < items.length; i += 2) {
    const [key, value] = items.slice(i, i + 2);
    if (typeof key !== 'string' || value === undefined) {
      throw invalid('An object needs a text key before each value.', "Write OBJECT_CONSTRUCT('key', value).");
    }
    entries.push([key, value]);
  }
  return Object.fromEntries(entries);
}
