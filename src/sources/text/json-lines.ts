import { isLosslessNumber, parse, stringify } from 'lossless-json';
import { fold } from '../../common/names.js';
import { SourceError } from '../source.js';
import { HALF_WRITTEN } from '../bytes.js';
import { columnNames, tidyName } from '../column-names.js';
import { shown } from '../shown.js';
import { JsonRecords } from './json-records.js';
import { MAX_ROW_CHARACTERS } from './row-splitter.js';
import type { Batch } from './table-rows.js';

/** A number that `JSON.parse` might round. */
const LONG_NUMBER = /[:,[]\s*-?(?:[\d.]{16}|[\d.]+[eE])/;

async function* recordsOf(texts: AsyncIterable<string>, records: JsonRecords): AsyncGenerator<string[]> {
  for await (const text of texts) yield records.split(text);
  yield [records.end()];
}

/** Python writes a missing number as a bare `NaN`. */
function withoutNaN(line: string): string {
  if (!line.includes('NaN')) return line;
  let inText = false;
  return line.replace(/\\.|"|NaN/g, (found) => {
    if (found === '"') inText = !inText;
    return found === 'NaN' && !inText ? 'null' : found;
  });
}

function cellOf(value: unknown, mark: string): string {
  if (value === null) return '';
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || isLosslessNumber(value)) return value.toString().replace('.', mark);
  return stringify(value) ?? '';
}

function entriesOf(line: string): [string, unknown][] | undefined {
  try {
    const value: unknown = JSON.parse(line);
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return undefined;
    if (!LONG_NUMBER.test(line)) return Object.entries(value);
    const exact = parse(line) as Record<string, unknown>;
    return Object.keys(value).map((key) => [key, exact[key]]);
  } catch {
    return undefined;
  }
}

/** One object a line, or one array of objects. A key that an object lacks is NULL there, and a nested value is kept as JSON text. */
export async function* jsonLines(
  texts: AsyncIterable<string>,
  file: string,
  decimalMark: string,
): AsyncGenerator<Batch, void> {
  const places = new Map<string, number>();
  let names: string[] = [];
  let number = 0;
  const records = new JsonRecords();
  const placeOf = (key: string): number => {
    let place = places.get(key);
    if (place !== undefined) return place;
    place = names.findIndex((name) => fold(name) === fold(tidyName(key)));
    if (place < 0) place = (names = columnNames([...names, key], file)).length - 1;
    places.set(key, place);
    return place;
  };
  const refuse = (problem: string, remedy: string): never => {
    throw new SourceError(`${records.unit} ${number} of ${shown(file)} ${problem}.`, remedy);
  };

  for await (const lines of recordsOf(texts, records)) {
    const rows: string[][] = [];
    for (const line of lines) {
      number++;
      if (line.length > MAX_ROW_CHARACTERS) refuse('has more than a million characters', 'Write one object a line.');
      if (line.trim() === '') continue;
      const entries =
        entriesOf(withoutNaN(line.trim())) ??
        refuse('is not one whole JSON object', `Write one object a line, or one array of objects. ${HALF_WRITTEN}`);
      const row: string[] = [];
      for (const [key, value] of entries) {
        const place = placeOf(key);
        if (row[place] !== undefined) refuse(`has two keys named ${shown(key)}`, 'Names match in any letter case.');
        row[place] = cellOf(value, decimalMark);
      }
      rows.push(row);
    }
    yield { names, rows: rows.map((row) => names.map((_, place) => row[place] ?? '')) };
  }
  if (names.length === 0) throw new SourceError(`${shown(file)} is empty.`, HALF_WRITTEN);
}
