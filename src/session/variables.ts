import { inSlices } from '../common/async.js';
import { Refusal } from '../common/refusal.js';
import type { ParameterValue } from '../sql/parameters.js';
import { tokenize } from '../sql/text/lexer.js';
import { textTable, type Parameters } from './backend.js';
import { parameterName } from './terms.js';
import type { Table } from '../common/table.js';

const MAX_VARIABLES = 1000;
export const MAX_CHARACTERS = 1_000_000;

export function textOf(value: ParameterValue): string | null {
  return value === null ? null : typeof value === 'object' ? value.text : String(value);
}

function charactersOf(values: ReadonlyMap<string, ParameterValue>): number {
  return [...values].reduce((sum, [name, value]) => sum + name.length + (textOf(value)?.length ?? 0), 0);
}

/** What SET has stored. A value is bound like a parameter, and never becomes SQL text. */
export class Variables {
  private values = new Map<string, ParameterValue>();

  /** Of all names and values. */
  get characters(): number {
    return charactersOf(this.values);
  }

  get(name: string): ParameterValue | undefined {
    return this.values.get(name);
  }

  /** Sets all or none. */
  set(entries: readonly (readonly [string, ParameterValue])[]): void {
    const next = new Map([...this.values, ...entries]);
    if (next.size > MAX_VARIABLES || charactersOf(next) > MAX_CHARACTERS) {
      const message = `A session is limited to ${MAX_VARIABLES} variables and ${MAX_CHARACTERS} characters in all.`;
      throw new Refusal('LIMIT_EXCEEDED', message, 'UNSET those that you no longer need.');
    }
    this.values = next;
  }

  unset(names: Iterable<string> = [...this.values.keys()]): void {
    for (const name of names) this.values.delete(name);
  }

  /** `given`, and the variables that `sql` names. No other is passed on, since a query's values are audited. */
  async for(sql: string, given: Parameters): Promise<Parameters> {
    if (this.values.size === 0 || !sql.includes('$')) return given;
    const parameters = new Map(given);
    await inSlices(tokenize(sql), (token) => {
      const value = token.kind === 'parameter' ? this.values.get(parameterName(token)) : undefined;
      if (value !== undefined && !given.has(parameterName(token))) parameters.set(parameterName(token), value);
    });
    return parameters;
  }

  table(): Table {
    return textTable(
      ['name', 'value'],
      [...this.values].map(([name, value]) => [name.toUpperCase(), textOf(value)]),
    );
  }
}
