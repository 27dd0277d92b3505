import type { Row } from './table.js';

/** The text that each batch was parsed from. A large result is then written as JSON once, in its worker. */
const texts = new WeakMap<readonly Row[], string>();

/** The batch is frozen, and its rows are read-only, so that the text stays true. */
export function parseBatch(json: string): Row[] {
  const rows = JSON.parse(json) as Row[];
  texts.set(Object.freeze(rows), json);
  return rows;
}

export function batchJson(rows: readonly Row[]): string {
  return texts.get(rows) ?? JSON.stringify(rows);
}
