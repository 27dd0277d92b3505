import { plural } from '../../../common/counts.js';
import { assertDefined } from '../../../common/errors.js';
import { int32, int64, type Fields } from '../wire/fields.js';

// The protocol counts days and microseconds from 2000-01-01. All text here is the engine's, in UTC.

const DAY_MS = 86_400_000;
const DAY = BigInt(DAY_MS) * 1000n;
const EPOCH_MS = Date.UTC(2000, 0, 1);
/** The calendar repeats after 400 years, which lets `Date` serve for years outside its range. */
const CYCLE_DAYS = 146_097;
const INFINITE_DAYS = new Map([
  ['infinity', 2 ** 31 - 1],
  ['-infinity', -(2 ** 31)],
]);
const INFINITE_MICROS = new Map([
  ['infinity', 2n ** 63n - 1n],
  ['-infinity', -(2n ** 63n)],
]);

function nameOf<T>(infinities: ReadonlyMap<string, T>, value: T): string | undefined {
  return [...infinities].find(([, one]) => one === value)?.[0];
}

function padded(value: number | bigint, width = 2): string {
  return String(value).padStart(width, '0');
}

function daysOf(text: string): number {
  const [, written, month, day] = assertDefined(/^(\d+)-(\d\d)-(\d\d)/.exec(text), 'a date');
  const year = text.includes('(BC)') ? 1 - Number(written) : Number(written);
  const cycles = Math.floor((year - 2000) / 400);
  return (Date.UTC(year - 400 * cycles, Number(month) - 1, Number(day)) - EPOCH_MS) / DAY_MS + cycles * CYCLE_DAYS;
}

function dateText(days: number): string {
  const cycles = Math.floor(days / CYCLE_DAYS);
  const date = new Date(EPOCH_MS + (days - cycles * CYCLE_DAYS) * DAY_MS);
  const year = date.getUTCFullYear() + 400 * cycles;
  return `${padded(year > 0 ? year : 1 - year, 4)}${date.toISOString().slice(4, 10)}${year > 0 ? '' : ' (BC)'}`;
}

/** The first clock reading in the text, with its sign, or zero. */
function microsOf(text: string): bigint {
  const [, sign, hours = 0, minutes = 0, seconds = 0, fraction = ''] =
    /(-?)(\d+):(\d\d):(\d\d)(?:\.(\d{1,6}))?/.exec(text) ?? [];
  const whole = (BigInt(hours) * 60n + BigInt(minutes)) * 60n + BigInt(seconds);
  return (whole * 1_000_000n + BigInt(fraction.padEnd(6, '0'))) * (sign ? -1n : 1n);
}

function clockText(micros: bigint): string {
  if (micros < 0n) return `-${clockText(-micros)}`;
  const seconds = micros / 1_000_000n;
  const fraction = `.${padded(micros % 1_000_000n, 6)}`.replace(/\.?0*$/, '');
  return `${padded(seconds / 3600n)}:${padded((seconds / 60n) % 60n)}:${padded(seconds % 60n)}${fraction}`;
}

/** PostgreSQL puts the era last. */
export function eraLast(text: string): string {
  return text.includes(' (BC)') ? `${text.replace(' (BC)', '')} BC` : text;
}

export function eraAfterDate(text: string): string {
  return text.endsWith(' BC') ? text.slice(0, -3).replace(/^\d+-\d+-\d+/, '$& (BC)') : text;
}

export function writeDate(text: string): Buffer {
  return int32(INFINITE_DAYS.get(text) ?? daysOf(text));
}

export function readDate(fields: Fields): string {
  const days = fields.int32();
  return nameOf(INFINITE_DAYS, days) ?? dateText(days);
}

export function writeTime(text: string): Buffer {
  return int64(microsOf(text));
}

export function readTime(fields: Fields): string | undefined {
  const micros = fields.int64();
  return micros >= 0n && micros <= DAY ? clockText(micros) : undefined;
}

/** The zone goes as seconds west of UTC. */
export function writeTimeWithZone(text: string): Buffer {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /([+-])(\d\d)(?::?(\d\d))?(?::?(\d\d))?$/.exec(text) ?? [];
  const east = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return Buffer.concat([writeTime(text), int32(sign === '-' ? east : -east)]);
}

export function writeTimestamp(text: string): Buffer {
  return int64(INFINITE_MICROS.get(text) ?? BigInt(daysOf(text)) * DAY + microsOf(text));
}

export function readTimestamp(fields: Fields, zone = ''): string {
  const micros = fields.int64();
  const time = ((micros % DAY) + DAY) % DAY;
  return nameOf(INFINITE_MICROS, micros) ?? `${dateText(Number((micros - time) / DAY))} ${clockText(time)}${zone}`;
}

function intervalOf(text: string): { months: number; days: number; micros: bigint } {
  const count = (unit: RegExp): number => Number(unit.exec(text)?.[1] ?? 0);
  const months = 12 * count(/(-?\d+) year/) + count(/(-?\d+) month/);
  return { months, days: count(/(-?\d+) day/), micros: microsOf(text) };
}

/** As PostgreSQL's own style has it: `1 year 2 mons -3 days +04:05:06`. */
export function intervalText(text: string): string {
  const { months, days, micros } = intervalOf(text);
  const parts: string[] = [];
  const add = (part: string): unknown =>
    parts.push(parts.at(-1)?.startsWith('-') && !part.startsWith('-') ? `+${part}` : part);
  for (const [unit, count] of Object.entries({ year: Math.trunc(months / 12), mon: months % 12, day: days })) {
    if (count !== 0) add(`${count} ${plural(count, unit)}`);
  }
  if (micros !== 0n || parts.length === 0) add(clockText(micros));
  return parts.join(' ');
}

export function writeInterval(text: string): Buffer {
  const { months, days, micros } = intervalOf(text);
  return Buffer.concat([int64(micros), int32(days), int32(months)]);
}

export function readInterval(fields: Fields): string {
  const [micros, days, months] = [fields.int64(), fields.int32(), fields.int32()];
  return `${months} months ${days} days ${micros} microseconds`;
}
