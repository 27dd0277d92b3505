import { fold } from '../../common/names.js';
import { text, type Expr } from '../plan/expr.js';
import { malformed } from '../refusals.js';
import type { Call } from '../syntax.js';
import { checkPlain, type BindArgument } from './scalar-call.js';

/** `{'a': 1}` or `struct_pack(a := 1)`. In a plan, its arguments are each field's name and then its value. */
export function bindStruct(call: Call, bind: BindArgument): Expr {
  const { at } = call;
  checkPlain(call);
  const fields = call.args.map((value, index) => ({
    name: call.names?.[index] || (value.kind === 'name' && value.parts.at(-1)) || '',
    value,
  }));
  const names = new Set(fields.map(({ name }) => fold(name)));
  if (fields.length === 0 || names.has('') || names.size < fields.length) {
    throw malformed('Each field of a struct needs a name of its own.', "Write it as {'a': 1, 'b': 2}.", at);
  }
  return {
    kind: 'apply',
    name: 'struct_pack',
    args: fields.flatMap(({ name, value }) => [text(name), bind(value)]),
    at,
  };
}
