/** Paths into JSON, and Snowflake's functions for it. */
import { apply, cast, onlyIf, text, type Expr } from '../plan/expr.js';
import { unsupported } from '../refusals.js';
import { constant, fixed, nth, type Arguments, type Spelling } from './arguments.js';
import { isConstant } from './lambdas.js';

/**
 * Refuses a path that searches at every depth, whose result can be far larger than its document. The engine takes
 * wildcards only from a constant, so that must be written out.
 */
export function checkPath(path: Expr, at: number): void {
  if (!isConstant(path)) return;
  const written = path.kind === 'cast' ? path.args[0] : path;
  if (written?.kind !== 'literal' || (path.kind === 'cast' && path.type.endsWith(']'))) {
    throw unsupported('A JSON path that is a list, or is computed from constants', at, 'Write it as one string.');
  }
  if (written.text.startsWith('$') && /\.\.|\*\*/.test(written.text)) {
    throw unsupported('A JSON path that searches at every depth', at, 'Name each step of the path.');
  }
}

/** Text is parsed, and a list or a struct is converted. Text that is not JSON gives NULL. */
export function asJson(value: Expr): Expr {
  return cast(value, 'JSON', true);
}

/** What Snowflake's path leads to, as text. A cast then does to it what it does to a VARIANT, and leaves no quotes. */
export function atPath(value: Expr, path: string, at: number): Expr {
  const steps = text(path === '' || path.startsWith('[') ? `$${path}` : `$.${path}`);
  checkPath(steps, at);
  return apply('json_extract_string', asJson(value), steps);
}

function getPath(call: Arguments): Expr {
  return atPath(nth(call, 0), constant(call, 1, 'VARCHAR') ?? '', call.at);
}

export const JSON_SPELLINGS: Readonly<Record<string, Spelling>> = {
  parse_json: fixed((value) => cast(value, 'JSON')),
  try_parse_json: fixed(asJson),
  to_json: fixed((value) => apply('to_json', value)),
  get_path: { least: 2, most: 2, expand: getPath },
  array_size: fixed((value) => {
    const isArray = apply('=', apply('json_type', asJson(value)), text('ARRAY'));
    return onlyIf(isArray, cast(apply('json_array_length', asJson(value)), 'BIGINT'));
  }),
};
