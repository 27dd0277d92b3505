/** Python's ways with numbers and text, where JavaScript's differ. Jinja is written in Python, and shows them. */

/** What `str.strip` and `str.split` take for space. */
const SPACE = '\\t-\\r\\x1c-\\x20\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000';
const ONE_SPACE = new RegExp(`[${SPACE}]`);
export const SPACES = new RegExp(`[${SPACE}]+`);

export function strip(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && ONE_SPACE.test(text.charAt(start))) start++;
  while (end > start && ONE_SPACE.test(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

/** A float as text: `2.0`, `1e+16`, `1e-05`. */
export function floatText(value: number): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e16)) return value.toExponential().replace(/e([-+])(\d)$/, 'e$10$2');
  return Object.is(value, -0) ? '-0.0' : Number.isInteger(value) ? `${value}.0` : String(value);
}

/** The quotient of two floats, rounded down, and the remainder, which has the divisor's sign. */
export function divmod(a: number, b: number): [quotient: number, remainder: number] {
  const rest = a % b;
  const crosses = rest !== 0 && rest < 0 !== b < 0;
  const quotient = Math.round((a - rest) / b) - Number(crosses);
  return [quotient === 0 ? 0 * (a / b) : quotient, rest === 0 ? 0 * b : crosses ? rest + b : rest];
}

/** Orders strings by code point. JavaScript orders them by UTF-16 unit, which puts an emoji before U+E000. */
export function compareText(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return Math.sign((a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1));
}
