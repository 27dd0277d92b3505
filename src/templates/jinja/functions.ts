import { argumentError } from '../errors.js';
import type { RenderLimit } from './render-limit.js';
import { arranged, required } from './builtin.js';
import type { Arguments } from './syntax.js';
import { asInteger, Attributes, membersOf, type Members, type Value } from './values.js';

type Callable = (args: Arguments<Value>, budget: RenderLimit) => Value;

const range: Callable = (args, budget) => {
  const [first, second, third = 1n] = arranged('range', ['start', 'stop', 'step'], args);
  const start = second === undefined ? 0n : asInteger(required(first));
  const stop = asInteger(required(second ?? first));
  const step = asInteger(third);
  if (step === 0n) throw argumentError('The step of a range is zero.', 'Give another step.');
  const length = Math.max(0, Math.ceil(Number(stop - start) / Number(step)));
  budget.spend(length);
  return Array.from({ length }, (_, index) => start + BigInt(index) * step);
};

function dict({ positional, named }: Arguments<Value>): Members {
  if (positional.length === 0) return membersOf(named);
  throw argumentError('A member of an object has no name.', 'In the template, write name=value.');
}

const namespace: Callable = (args) => new Attributes(dict(args));

export const FUNCTIONS: ReadonlyMap<string, Callable> = new Map(Object.entries({ range, dict, namespace }));
