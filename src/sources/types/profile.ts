import { inColumnGroups } from '../column-groups.js';
import { literal } from '../quote.js';
import type { Converter } from '../converter.js';
import type { Spelling } from './spelling.js';

/** What people and programs write for "no value". Beside numbers or dates it is NULL; in a text column it stays text. */
export const PLACEHOLDERS = [
  '',
  '-',
  'NA',
  'N/A',
  'n/a',
  '#N/A',
  'NULL',
  'null',
  'Null',
  '\\N',
  'NaN',
  'nan',
  'None',
  'NaT',
];

const SAMPLE_ROWS = 1000;

/** How one spelling fared over a whole column. */
export interface Fit {
  readonly spelling: Spelling;
  /** A value that does not have the spelling. With none, all have it. */
  readonly misfit: string | undefined;
  /** The most digits before and after the decimal mark, where the spelling counts them. */
  readonly whole: number;
  readonly scale: number;
}

export interface Profile {
  readonly values: number;
  readonly placeholders: number;
  readonly sample: readonly string[];
  readonly fits: readonly Fit[];
}

/** SQL for a cell as it is judged and converted: trimmed, and NULL if it is a placeholder. */
export function valueOf(cell: string): string {
  const trimmed = `CASE WHEN ${cell} LIKE ' %' OR ${cell} LIKE '% ' OR contains(${cell}, '\u00a0')
    THEN trim(${cell}) ELSE ${cell} END`;
  const isPlaceholder = `list_contains([${PLACEHOLDERS.map(literal).join(', ')}], trim(${cell}))`;
  return `CASE WHEN ${cell} >= '0' AND ${cell} < ':' THEN ${trimmed} WHEN ${isPlaceholder} THEN NULL ELSE ${trimmed} END`;
}

export function matcher({ pattern }: Spelling): (value: string) => boolean {
  const expression = new RegExp(`^(?:${pattern})$`);
  return (value) => expression.test(value);
}

function measures({ pattern, convert, check, digits }: Spelling, value: string): string[] {
  const converts = `${convert(value)} IS NOT NULL${check ? ` AND ${check(value)}` : ''}`;
  const misfit = `CASE WHEN ${value} IS NULL THEN NULL WHEN NOT regexp_full_match(${value}, ${literal(pattern)})
    THEN ${value} WHEN ${converts} THEN NULL ELSE ${value} END`;
  const longest = (part: number): string =>
    digits ? `max(strlen(ltrim(split_part(${digits(value)}, '.', ${part}), '-+')))::VARCHAR` : 'NULL';
  return [`min(${misfit})`, longest(1), longest(2)];
}

/**
 * Tries each column's candidates on every row of `relation`, whose columns are `t0`, `t1`, …. The first rows only ever
 * rule a spelling out. Most columns then have the first that is left, so the others wait for a second pass.
 */
export function profileColumns(
  converter: Converter,
  relation: string,
  candidates: readonly (readonly Spelling[])[],
): Promise<Profile[]> {
  return inColumnGroups(candidates, (group, first) => {
    const cells = group.map((_, index) => `t${first + index} AS t${index}`);
    return profileGroup(converter, `(SELECT ${cells.join()} FROM ${relation})`, group);
  });
}

async function profileGroup(
  converter: Converter,
  relation: string,
  candidates: readonly (readonly Spelling[])[],
): Promise<Profile[]> {
  const cells = candidates.map((_, index) => `t${index}, ${valueOf(`t${index}`)} AS v${index}`);
  const values = `(SELECT ${cells.join(', ')} FROM ${relation})`;
  const head = await converter.texts(`SELECT COLUMNS('^v') FROM ${values} LIMIT ${SAMPLE_ROWS}`);
  const columns = candidates.map((spellings, index) => {
    const sample = head.flatMap((row) => row[index] ?? []);
    const fits: Fit[] = [];
    const waiting = spellings.filter((spelling) => {
      const matches = matcher(spelling);
      const misfit = sample.find((value) => !matches(value));
      if (misfit !== undefined) fits.push({ spelling, misfit, whole: 0, scale: 0 });
      return misfit === undefined;
    });
    return { index, sample, fits, waiting, values: sample.length, placeholders: 0 };
  });

  for (const pass of [1, 2]) {
    const open = columns.filter(({ waiting }) => waiting.length > 0);
    if (open.length === 0) break;
    const tried = open.map(({ waiting }) => waiting.splice(0, pass === 1 && !waiting[0]?.assumes ? 1 : Infinity));
    const selected = open.flatMap(({ index }, at) => [
      `count(v${index})::VARCHAR`,
      `(count(t${index}) - count(v${index}))::VARCHAR`,
      ...(tried[at] ?? []).flatMap((spelling) => measures(spelling, `v${index}`)),
    ]);
    const [row = []] = await converter.texts(`SELECT ${selected.join(', ')} FROM ${values}`, 'finding types');
    open.forEach((column, at) => {
      [column.values = 0, column.placeholders = 0] = row.splice(0, 2).map(Number);
      for (const spelling of tried[at] ?? []) {
        const [misfit, whole, scale] = row.splice(0, 3);
        column.fits.push({ spelling, misfit: misfit ?? undefined, whole: Number(whole), scale: Number(scale) });
        if (misfit === null) column.waiting = [];
      }
    });
  }
  return columns;
}
