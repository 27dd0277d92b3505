import { inSlices } from '../../common/async.js';
import { Refusal } from '../../common/refusal.js';
import type { Parameters } from '../../session/backend.js';
import { parameterName } from '../../session/terms.js';
import type { ParameterValue } from '../../sql/parameters.js';
import { Cursor } from '../../sql/text/cursor.js';
import { keywordOf, type Token } from '../../sql/text/lexer.js';
import { oidOf, wireTypeOf, wireTypeWithOid, type WireType } from './types/columns.js';
import { SCALARS, TEXT } from './types/scalars.js';
import { boundValue, type BoundValue } from './types/values.js';

const MAX_PARAMETERS = 65_535;
/** A client leaves a parameter's type open with either of these. */
const UNKNOWN_OIDS = [0, 705];
const SYNONYMS = new Map(Object.entries({ int: 'int4', decimal: 'numeric', double: 'float8', float: 'float8' }));

/** One place where a parameter stands. */
interface Use {
  readonly token: Token;
  /** The type that its surroundings ask for. */
  readonly type: WireType | undefined;
  /** Where it is all that `= ANY(…)` or `<> ALL(…)` holds: that comparison's extent. */
  readonly membership: { readonly start: number; readonly end: number; readonly isNegated: boolean } | undefined;
}

/** Reads the type of a cast, if one follows. Gives it with the number of tokens that it takes. */
function castAhead(cursor: Cursor, inCast: boolean): [WireType | undefined, number] {
  const at = cursor.sees(':', ':') ? 2 : inCast && cursor.sees('as') ? 1 : 0;
  const words = [0, 1, 2, 3].map((distance) => keywordOf(cursor.peek(at + distance)));
  const [first = ''] = words;
  const spelt = SCALARS.find(({ sqlName }) => `${words.join(' ')} `.startsWith(`${sqlName} `));
  const scalar = spelt ?? SCALARS.find(({ name }) => name === (SYNONYMS.get(first) ?? first));
  if (at === 0 || !scalar) return [undefined, 0];
  const length = at + (spelt?.sqlName.split(' ').length ?? 1);
  const isArray = keywordOf(cursor.peek(length)) === '[';
  return [{ scalar, isArray }, length + (isArray ? 2 : 0)];
}

function* tokensOf(cursor: Cursor): Generator<Token> {
  for (let token = cursor.next(); token; token = cursor.next()) yield token;
}

async function usesIn(sql: string): Promise<Use[]> {
  const uses: Use[] = [];
  if (!sql.includes('$')) return uses;
  const cursor = new Cursor(sql, '', Infinity);
  const recent: Token[] = [];
  await inSlices(tokensOf(cursor), (token) => {
    if (token.kind === 'parameter' && token.text.startsWith('$')) {
      const before = recent.map((one) => keywordOf(one) || '_').join('');
      const [cast, length] = castAhead(cursor, before.endsWith('cast('));
      const [, operator] = /(?:(?<![<>!=])(=)any|(?:<>|!=)all)\($/.exec(before) ?? [undefined, null];
      const [start, closer] = [recent.at(operator ? -3 : -4)?.start ?? 0, cursor.peek(length)];
      const isMember = operator !== null && closer?.text === ')';
      const isCount = /(limit|offset)$/.test(before) && ['limit', 'offset'].includes(keywordOf(recent.at(-1)));
      const type = cast ?? (isMember ? wireTypeOf('VARCHAR[]') : isCount ? wireTypeOf('BIGINT') : undefined);
      uses.push({ token, type, membership: isMember ? { start, end: closer.end, isNegated: !operator } : undefined });
    }
    if (recent.push(token) > 4) recent.shift();
  });
  return uses;
}

/** The oid of each parameter: the one that the client gave, or else that of its cast or its place, or else text. */
export async function parameterOids(sql: string, given: readonly number[]): Promise<number[]> {
  const oids = given.map((oid) => (UNKNOWN_OIDS.includes(oid) ? 0 : oid));
  for (const { token, type } of await usesIn(sql)) {
    const number = /^\$\d+$/.test(token.text) ? Number(token.text.slice(1)) : 0;
    if (number > MAX_PARAMETERS) {
      const message = `A statement is limited to ${MAX_PARAMETERS} parameters.`;
      throw new Refusal('LIMIT_EXCEEDED', message, 'Bind an array, and compare with = ANY($1).');
    }
    if (number > 0) oids[number - 1] ||= type ? oidOf(type) : 0;
  }
  return Array.from(oids, (oid) => oid || TEXT.oid);
}

/** Values to plan a statement with before any is bound. A number or text is 1, since LIMIT takes no NULL. */
export function sampleValues(oids: readonly number[]): BoundValue[] {
  return oids.map((oid) => {
    const type = wireTypeWithOid(oid) ?? wireTypeOf('VARCHAR');
    return boundValue(type, !type.isArray && 'NS'.includes(type.scalar.category) ? ['1'] : null);
  });
}

function unusedPrefix(names: ReadonlySet<string>): string {
  const taken = new Set([...names].map((name) => name.split('_', 1)[0]));
  let number = 0;
  while (taken.has(`p${number}`)) number++;
  return `p${number}_`;
}

/**
 * The statement and values for the query path. Its text changes only where the engine's parser needs it: `= ANY($1)`
 * becomes `IN (…)` with a parameter for each item, and beside a `$name`, `$1` becomes `$p0_1`, as the two cannot mix.
 */
export async function withValues(
  sql: string,
  values: readonly BoundValue[],
): Promise<{ sql: string; parameters: Parameters }> {
  const parameters = new Map<string, ParameterValue>();
  if (values.length === 0) return { sql, parameters };
  const uses = await usesIn(sql);
  const names = new Set(uses.map(({ token }) => parameterName(token)).filter((name) => !/^\d+$/.test(name)));
  const prefix = names.size > 0 ? unusedPrefix(names) : '';
  const add = (number: number, value: ParameterValue): string => {
    if (parameters.set(prefix + number, value).size <= MAX_PARAMETERS) return `$${prefix}${number}`;
    const message = `The arrays hold more items than the limit of ${MAX_PARAMETERS}.`;
    throw new Refusal('LIMIT_EXCEEDED', message, 'Join a long list of values as a local offering.');
  };
  let [text, at, last] = ['', 0, values.length];
  await inSlices(uses, ({ token, membership }) => {
    const number = Number(parameterName(token));
    const bound = names.has(parameterName(token)) ? undefined : values[number - 1];
    if (!bound) return;
    if (membership && bound.items) {
      const list = bound.items.map((item) => add(++last, item)).join(', ') || 'SELECT NULL WHERE false';
      text += `${sql.slice(at, membership.start)} ${membership.isNegated ? 'NOT IN' : 'IN'} (${list})`;
      at = membership.end;
    } else {
      text += sql.slice(at, token.start) + add(number, bound.value);
      at = token.end;
    }
  });
  return { sql: text + sql.slice(at), parameters };
}
