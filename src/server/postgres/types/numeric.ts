import { int16, type Fields } from '../wire/fields.js';

const NEGATIVE = 0x4000;
const SPECIALS = new Map([
  [0xc000, 'NaN'],
  [0xd000, 'Infinity'],
  [0xf000, '-Infinity'],
]);
/** Far past what the engine's numbers hold, and small enough to write out. */
const MAX_DIGITS = 400;

/** A number such as `1e-7` written out, with at least `scale` places. Undefined if it is no finite number. */
export function plainDecimal(written: string, scale = 0): string | undefined {
  const match = written.length > 4 * MAX_DIGITS ? null : /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(written);
  const [, sign, whole = '', fraction = '', exponent = '0'] = match ?? [];
  if (whole + fraction === '' || Math.abs(Number(exponent)) > MAX_DIGITS) return undefined;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  const after = digits.slice(Math.max(0, point)).padEnd(scale, '0');
  return `${sign === '-' ? '-' : ''}${before}${after && `.${after}`}`;
}

/** PostgreSQL's binary `numeric` has digits of base 10,000, and a weight that places the first. */
export function writeNumeric(plain: string): Buffer {
  const [whole = '', fraction = ''] = plain.replace('-', '').split('.');
  const wholeDigits = Math.ceil(whole.length / 4);
  const padded = whole.padStart(4 * wholeDigits, '0') + fraction.padEnd(4 * Math.ceil(fraction.length / 4), '0');
  const all = (padded.match(/.{4}/g) ?? []).map(Number);
  const first = all.findIndex(Boolean);
  const digits = first < 0 ? [] : all.slice(first, all.findLastIndex(Boolean) + 1);
  const weight = first < 0 ? 0 : wholeDigits - 1 - first;
  const sign = plain.startsWith('-') && first >= 0 ? NEGATIVE : 0;
  return Buffer.concat([digits.length, weight, sign, fraction.length, ...digits].map(int16));
}

export function readNumeric(fields: Fields): string | undefined {
  const [count, weight, sign, scale] = [fields.uint16(), fields.int16(), fields.uint16(), fields.uint16()];
  if (count > MAX_DIGITS || scale > MAX_DIGITS) return undefined;
  const digits = Array.from({ length: count }, () => fields.uint16());
  if (sign !== 0 && sign !== NEGATIVE) return SPECIALS.get(sign);
  if (digits.some((digit) => digit > 9999)) return undefined;
  const text = digits.map((digit) => String(digit).padStart(4, '0')).join('');
  const plain = plainDecimal(`${sign ? '-' : ''}0.${text}e${4 * (weight + 1)}`, scale);
  const [whole, fraction = ''] = plain?.split('.') ?? [];
  return whole === undefined || scale === 0 ? whole : `${whole}.${fraction.slice(0, scale)}`;
}
