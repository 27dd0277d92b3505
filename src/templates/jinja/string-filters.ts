import { argumentError } from '../errors.js';
import { Fragment } from '../sql/fragment.js';
import type { RenderLimit } from './render-limit.js';
import { builtin, required, type Builtin } from './builtin.js';
import { SPACES, strip } from './python.js';
import { Text } from './text.js';
import { asText, type Value } from './values.js';

function changing(change: (text: string) => string): Builtin {
  return builtin((value, budget) => asText(value).deriver(budget)(change(asText(value).value)));
}

function affix(has: (text: string, part: string) => boolean): Builtin {
  return builtin((value, budget, given) => {
    const part = asText(required(given)).value;
    budget.spendOnText(part.length);
    return has(asText(value).value, part);
  }, 'part');
}

function split(subject: Text, separator: Value, budget: RenderLimit): Text[] {
  const needle = separator === null ? undefined : asText(separator).value;
  if (needle === '') throw argumentError('A string is searched for an empty string.', 'Give at least one character.');
  budget.spendOnSearch(subject.value, needle ?? '');
  // A limit keeps the list from growing far past what the budget would pay for.
  const parts = subject.value.split(needle ?? SPACES, 1_000_000);
  budget.spend(2 * parts.length);
  // A runner who chooses what is cut out of the author's text has a hand in all that is left.
  const isCutByRunner = subject.isAuthors && separator instanceof Text && !separator.isAuthors;
  const origin = isCutByRunner ? Text.join([subject, separator], budget) : subject;
  return parts.filter((part) => needle !== undefined || part !== '').map(origin.deriver(budget));
}

function replace(value: Value, budget: RenderLimit, old?: Value, replacement?: Value): Text {
  const [subject, needle, inserted] = [asText(value), asText(required(old)), asText(required(replacement))];
  const parts = split(subject, needle, budget);
  const result = Text.join(
    parts.flatMap((part, index) => (index > 0 ? [inserted, part] : [part])),
    budget,
  );
  return subject.isAuthors ? result : subject.deriver(budget)(result.value);
}

/** Only blank SQL changes, since taking a line break away could let a comment run on. */
function trimSql(sql: Fragment, budget: RenderLimit): Fragment {
  const isBlank = sql.pieces.every((piece) => {
    budget.spendOnText('text' in piece ? piece.text.length : 0);
    return 'text' in piece && piece.text.trim() === '';
  });
  return isBlank ? new Fragment([]) : sql;
}

const stripped = changing(strip);

export const STRING_FILTERS = {
  upper: changing((text) => text.toUpperCase()),
  lower: changing((text) => text.toLowerCase()),
  capitalize: changing((text) => text.toLowerCase().replace(/^./su, (first) => first.toUpperCase())),
  trim: builtin((value, budget) =>
    value instanceof Fragment ? trimSql(value, budget) : stripped.apply(value, budget),
  ),
  replace: builtin(replace, 'old', 'new'),
  string: builtin((value) => (value instanceof Fragment ? value : asText(value))),
};

export const STRING_METHODS = {
  upper: STRING_FILTERS.upper,
  lower: STRING_FILTERS.lower,
  strip: STRING_FILTERS.trim,
  replace: STRING_FILTERS.replace,
  split: builtin((value, budget, separator = null) => split(asText(value), separator, budget), 'sep'),
  startswith: affix((text, part) => text.startsWith(part)),
  endswith: affix((text, part) => text.endsWith(part)),
};
