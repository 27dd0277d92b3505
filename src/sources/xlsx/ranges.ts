import { posix } from 'node:path';
import type { Archive } from './archive.js';

/** Rows count from 1, as lines do, and columns from 0. */
export interface Range {
  /** Such as `A2:A4`. */
  readonly name: string;
  readonly top: number;
  readonly bottom: number;
  readonly left: number;
  readonly right: number;
}

const MERGE = /<(?:\w{1,20}:)?mergeCell\s[^<>]{0,100}?ref=["']([A-Z\d:]{1,21})["']/g;

/** `C7` is in column 2. */
export function columnOf(reference: string): number {
  return [...reference.replace(/\d+$/, '')].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

function rangeOf(name: string): Range | undefined {
  const [, left, top, right, bottom] = /^([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)$/.exec(name) ?? [];
  if (left === undefined || right === undefined) return undefined;
  return { name, top: Number(top), bottom: Number(bottom), left: columnOf(left), right: columnOf(right) };
}

/** They are listed after the cells, so they are looked for first, without the cost of parsing the sheet twice. */
export async function mergedRanges(archive: Archive, sheetPart: string): Promise<Range[]> {
  return (await archive.search(sheetPart, MERGE)).flatMap((name) => rangeOf(name) ?? []);
}

/** The lines that the sheet's tables declare to be their totals rows. */
export async function totalsLines(archive: Archive, sheetPart: string): Promise<Set<number>> {
  const folder = posix.dirname(sheetPart);
  const relations = `${folder}/_rels/${posix.basename(sheetPart)}.rels`;
  const tables: string[] = [];
  const lines = new Set<number>();
  if (!archive.sizeOf(relations)) return lines;
  await archive.read(relations, {
    open(_, { Type = '', Target = '' }) {
      if (posix.basename(Type) === 'table') tables.push(posix.resolve('/', folder, Target).slice(1));
    },
  });
  for (const table of tables.filter((part) => archive.sizeOf(part))) {
    await archive.read(table, {
      open(name, { ref = '', totalsRowCount }) {
        const range = name === 'table' && Number(totalsRowCount) > 0 && rangeOf(ref);
        if (range) lines.add(range.bottom);
      },
    });
  }
  return lines;
}

/** Whether a formula sums up other rows of its own column, as `SUM(C2:C9)` does in `C10`. */
export function sumsItsColumn(formula: string, column: number): boolean {
  const [, name = ''] =
    /^=?(?:SUM|AVERAGE|SUBTOTAL)\((?:\d+, ?)?([A-Z\d:]+)\)$/.exec(formula.replaceAll('$', '')) ?? [];
  const range = rangeOf(name);
  return range?.left === column && range.right === column;
}
