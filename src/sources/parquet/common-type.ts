const INTEGER_DIGITS = new Map([
  ['TINYINT', 3],
  ['UTINYINT', 3],
  ['SMALLINT', 5],
  ['USMALLINT', 5],
  ['INTEGER', 10],
  ['UINTEGER', 10],
  ['BIGINT', 19],
  ['UBIGINT', 20],
]);

function digitsOf(type: string): { whole: number; scale: number } | undefined {
  const [, precision = INTEGER_DIGITS.get(type), scale = 0] = /^DECIMAL\((\d+),(\d+)\)$/.exec(type) ?? [];
  return precision === undefined ? undefined : { whole: Number(precision) - Number(scale), scale: Number(scale) };
}

/** A type that holds every value of all these types exactly, so that the cast to it cannot fail. */
export function commonType(types: readonly string[]): string | undefined {
  if (new Set(types).size === 1) return types[0];
  if (types.every((type) => INTEGER_DIGITS.has(type) && type !== 'UBIGINT')) return 'BIGINT';
  if (types.every((type) => type === 'DOUBLE' || type === 'FLOAT' || (INTEGER_DIGITS.get(type) ?? 99) <= 10)) {
    return 'DOUBLE';
  }
  const digits = types.flatMap((type) => digitsOf(type) ?? []);
  const whole = Math.max(...digits.map((it) => it.whole));
  const scale = Math.max(...digits.map((it) => it.scale));
  return digits.length === types.length && whole + scale <= 38 ? `DECIMAL(${whole + scale},${scale})` : undefined;
}
