import { inColumnGroups } from '../column-groups.js';
import { literal } from '../quote.js';
import type { Reading } from '../reading.js';
import { dateOrder } from './dates.js';
import { type Profile, valueOf } from './profile.js';
import { NUMBER, type Spelling } from './spelling.js';

export interface Judged extends Profile {
  readonly name: string;
  readonly cell: string;
  readonly stated: string | undefined;
  /** The best spelling that fits under each assumption. More than one makes the column ambiguous. */
  readonly readings: readonly Spelling[];
}

/** `2,5`, `2.50` and `0,125` prove their decimal mark, whereas `2,500` and `2.500` could be thousands. */
const PROOF = /([.,])(?:\d\d?|\d{4,}|\d+[eE].*)$|^[-+−]?(?:0?|\d{4,})([.,])/;
const ANY_MARK = /[.,]/;
/** Signs that phone numbers and addresses do not have. */
const NUMERIC_SIGN = /[,−'’\xa0]/;

function marksProvenBy({ readings, sample }: Judged): string[] {
  if (!readings.some(({ type }) => NUMBER.test(type))) return [];
  return sample.flatMap((value) => PROOF.exec(value)?.slice(1).filter(Boolean) ?? []);
}

/** Where a number column's first rows leave its decimal mark open, adds to them the values from all rows that tell. */
export async function withWitnesses(
  columns: readonly Judged[],
  relation: string,
  { converter }: Reading,
): Promise<Judged[]> {
  const open = columns.filter((column) => {
    const [first] = column.readings;
    const isPlainWhole = first?.type === 'BIGINT' && !first.assumes;
    return first && NUMBER.test(first.type) && !isPlainWhole && marksProvenBy(column).length === 0;
  });
  const signs = [PROOF, ANY_MARK, NUMERIC_SIGN];
  const selected = open.flatMap(({ cell }) =>
    signs.map(({ source }) => `min(${valueOf(cell)}) FILTER (regexp_matches(${valueOf(cell)}, ${literal(source)}))`),
  );
  const row = await inColumnGroups(
    selected,
    async (group) => (await converter.texts(`SELECT ${group.join()} FROM ${relation}`))[0] ?? [],
  );
  return columns.map((column) => {
    const witnesses = open.includes(column) ? row.splice(0, signs.length).flatMap((value) => value ?? []) : [];
    return { ...column, sample: [...column.sample, ...witnesses] };
  });
}

/** What some column of a table proves, and so holds for the others. */
export interface Proven {
  readonly marks: ReadonlySet<string>;
  /** Orders of day, month and year. */
  readonly orders: ReadonlySet<string>;
}

function orderOf({ assumes }: Spelling): string[] {
  return assumes?.setting === 'date_format' ? [dateOrder(assumes.value)] : [];
}

export function provenBy(columns: readonly Judged[]): Proven {
  const orders = columns.flatMap(({ readings }) => (readings.length === 1 ? readings.flatMap(orderOf) : []));
  return { marks: new Set(columns.flatMap(marksProvenBy)), orders: new Set(orders) };
}

/** Settles a number's decimal mark from the column, then from the others, then from what the separator implies. */
export function numberReadings(column: Judged, { marks }: Proven, reading: Reading): readonly Spelling[] {
  const { readings, sample, stated } = column;
  const [first] = readings;
  if (!first || reading.settings.decimal_separator !== undefined || marksProvenBy(column).length > 0) return readings;
  const mark = marks.size === 1 ? [...marks][0] : undefined;
  const semicolons = reading.report.valuesOf('separator').includes(';');
  const hasMark = sample.some((value) => ANY_MARK.test(value));
  const assuming = (value: string): Spelling => ({ ...first, assumes: { setting: 'decimal_separator', value } });
  const only = (value: string): Spelling[] => readings.filter(({ assumes }) => assumes?.value === value);
  if (first.assumes === undefined) {
    // `1.234` among semicolons is over a thousand to most of the people who save such files.
    return hasMark && mark !== '.' && (semicolons || mark === ',') ? [assuming('.'), assuming(',')] : readings;
  }
  // Digits in groups with nothing else to go by are as likely phone numbers or addresses.
  if (!stated && !sample.some((value) => NUMERIC_SIGN.test(value))) return mark === ',' && hasMark ? only(mark) : [];
  if (readings.length < 2 || !hasMark) return [first];
  const likely = mark ?? (semicolons && marks.size === 0 ? ',' : undefined);
  return likely === undefined ? readings : only(likely);
}

/** Another column's dates settle the order of day and month, if they can be read in only one way. */
export function dateReadings({ readings }: Judged, { orders }: Proven): readonly Spelling[] {
  const agreeing = readings.filter((spelling) => orderOf(spelling).some((it) => orders.has(it)));
  return readings.length > 1 && orders.size === 1 && agreeing.length > 0 ? agreeing : readings;
}
