/** A cast to NUMERIC or DECIMAL that states no digits. PostgreSQL's keeps them all, and DuckDB's keeps three decimals. */
import { apply, cast, type Expr } from '../plan/expr.js';
import type { Call } from '../syntax.js';
import { checkPlain, type BindArgument } from './scalar-call.js';

export const BARE_DECIMAL_WARNING =
  'Warning: a cast to a bare NUMERIC or DECIMAL rounds to three decimals, unlike PostgreSQL’s. State the digits, as in DECIMAL(38, 10), or cast to DOUBLE.';

/** The decimals that a value keeps on its way to ROUND. That leaves 18 digits before the point. */
const SCALE = 20;
const MAX_WIDTH = 38;

/** `ROUND(x::NUMERIC, n)`, rounded once and to the digits asked for. Undefined for any other call. */
export function bindRoundedDecimal(call: Call, bind: BindArgument): Expr | undefined {
  const [first, ...rest] = call.args;
  const isBare = first?.kind === 'cast' && first.isBareDecimal && !first.type.endsWith(']');
  if (call.name !== 'round' || !isBare || rest.length > 1) return undefined;
  checkPlain(call);
  const value = bind(first.operand);
  const digits = rest.map(bind);
  const asked = digits[0]?.kind === 'literal' && digits[0].type === 'INTEGER' ? Number(digits[0].text) : 0;
  const type = `DECIMAL(${MAX_WIDTH},${Math.min(Math.max(SCALE, asked + 1), MAX_WIDTH - 1)})`;
  // Through text, the DOUBLE 1.005 is the decimal 1.005, as in PostgreSQL, and not the binary fraction just below it.
  const written = cast(cast(value, 'VARCHAR'), type, true);
  const exact = apply('coalesce', written, { ...cast(value, type, first.lenient), at: first.at });
  return { ...apply('round', exact, ...digits), at: call.at };
}
