import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { TOP } from './documents.js';
import { TestRoom } from './room.js';

export const RETAIL = join(TOP, 'examples/retail-measurement');

/** What a provider can allow beyond a plain threshold. The example room sets all three. */
export const FIELDS = ['count_unmatched', 'order_statistics', 'owned_keys'];

export const fieldsNamedIn = (text: string) => FIELDS.filter((field) => text.includes(field));

/** Applies a copy of the example room in which the providers set these fields, and none of the others. */
export async function applyRetail(room: TestRoom, fields: readonly string[]) {
  const isKept = (line) => fieldsNamedIn(line).every((field) => fields.includes(field));
  for (const provider of ['brand', 'grocer', 'panel']) {
    const path = `${provider}/offering.yaml`;
    room.write({ [path]: readFileSync(join(RETAIL, path), 'utf8').split('\n').filter(isKept).join('\n') });
  }
  await room.apply();
}
