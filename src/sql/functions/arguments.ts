/** What a function that is spelled out in terms of others is given, and the ways to read it. */
import { assertDefined } from '../../common/errors.js';
import type { Expr } from '../plan/expr.js';
import { unsupported } from '../refusals.js';

export interface Arguments {
  readonly all: readonly Expr[];
  readonly at: number;
  /** The account that runs the query. */
  readonly account: string;
}

export interface Spelling {
  readonly least: number;
  readonly most: number;
  readonly expand: (call: Arguments) => Expr;
}

export function fixed(expand: (...args: Expr[]) => Expr): Spelling {
  return { least: expand.length, most: expand.length, expand: ({ all }) => expand(...all) };
}

export function nth({ all }: Arguments, index: number): Expr {
  return assertDefined(all[index], 'an argument');
}

export function constant(call: Arguments, index: number, type: 'VARCHAR' | 'INTEGER'): string | undefined {
  const argument = call.all[index];
  if (!argument) return undefined;
  if (argument.kind === 'literal' && argument.type === type) return argument.text;
  throw unsupported(`Anything but a constant ${type === 'VARCHAR' ? 'string' : 'whole number'} here`, call.at);
}
