import { fold } from '../../common/names.js';
import { literal } from '../quote.js';
import type { Reading } from '../reading.js';
import { shown } from '../shown.js';
import type { Judged } from './ambiguity.js';
import type { TypedColumn } from './infer.js';

/** An object with more keys than this is more likely a map, whose keys are data and must not show in a type. */
const MAX_FIELDS = 200;

/** A whole number that a DOUBLE may round, and one that a BIGINT may not hold. */
const LONG = { DOUBLE: '[:,\\[]\\s*-?\\d{16}', BIGINT: '[:,\\[]\\s*-?(\\d{20}|9[2-9]\\d{17})' };

/** The types for the leaves of DuckDB's JSON structures. Any other, such as that of mixed values, is text. */
const LEAVES: Readonly<Record<string, string>> = {
  BIGINT: 'BIGINT',
  UBIGINT: 'BIGINT',
  HUGEINT: 'BIGINT',
  DOUBLE: 'DOUBLE',
  BOOLEAN: 'BOOLEAN',
};

/**
 * Types a column of JSON objects or arrays as a struct or a list, from all of its rows. It stays text, with a warning,
 * where that would lose anything.
 */
export async function typeNested(
  { name, cell, sample }: Judged,
  relation: string,
  { converter, report }: Reading,
): Promise<TypedColumn | undefined> {
  if (!sample.every((value) => /^[[{]/.test(value))) return undefined;
  const holds = (pattern: string): string => `bool_or(regexp_matches(${cell}, ${literal(pattern)}))::VARCHAR`;
  const [[isValid, isNested, mayRound, mayOverflow] = []] = await converter.texts(`SELECT
    bool_and(json_valid(${cell}))::VARCHAR, ${holds('^\\s*[\\[{]')}, ${holds(LONG.DOUBLE)}, ${holds(LONG.BIGINT)} FROM ${relation}`);
  if (isNested !== 'true') return undefined;
  const keepText = (why: string): undefined =>
    void report.warn({
      column: name,
      message: `The column ${shown(name)} is kept as JSON text, since ${why}.`,
      remedy: 'Mend the values, or make it VARCHAR in `column_types`.',
    });
  if (isValid !== 'true') return keepText('some of its values are not JSON');

  const [[written] = []] = await converter.texts(
    `SELECT json_group_structure(${cell}::JSON)::VARCHAR FROM ${relation}`,
  );
  const leaves = new Set<string>();
  const keys: string[][] = [];
  const structure: unknown = JSON.parse(written ?? 'null', (_, part: unknown) => {
    if (typeof part === 'object' && part !== null && !Array.isArray(part)) keys.push(Object.keys(part));
    if (typeof part !== 'string') return part;
    leaves.add(LEAVES[part] ?? 'VARCHAR');
    return LEAVES[part] ?? 'VARCHAR';
  });
  if (typeof structure !== 'object') return keepText('its values have no one shape');
  if (keys.flat().length > MAX_FIELDS) return keepText(`it has more than ${MAX_FIELDS} keys`);
  if ((mayRound === 'true' && leaves.has('DOUBLE')) || (mayOverflow === 'true' && leaves.has('BIGINT'))) {
    return keepText('a number in it would lose digits');
  }
  const isPlain = (key: string): boolean => /^\P{Cc}+$/u.test(key) && key === key.normalize('NFC');
  if (keys.some((own) => !own.every(isPlain) || new Set(own.map(fold)).size < own.length)) {
    return keepText('its keys cannot name the fields of a struct');
  }
  const expression = `from_json(nfc_normalize(${cell}), ${literal(JSON.stringify(structure))})`;
  const [typed] = await converter.columnsOf(`(SELECT ${expression} FROM ${relation})`);
  return typed && { name, type: typed.type, expression };
}
