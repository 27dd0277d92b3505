/** Refuses a value that is printed where SQL takes none. The parser would name a placeholder that nobody wrote. */
import type { QueryLimits } from '../../common/limits.js';
import { Refusal } from '../../common/refusal.js';
import { parse, type Grammar } from '../../sql/parse.js';
import { keywordOf, type Token } from '../../sql/text/lexer.js';
import { measured } from '../../sql/text/measure.js';
import { respelled } from '../../sql/text/respell.js';
import { syntaxError, type TemplateError } from '../errors.js';
import { tokenAt, type Span } from './placement.js';

const AS_VIEW = 'For a view, write IDENTIFIER({{ x }}). ';
const AS_LITERAL = 'For a date or a time, write CAST({{ x }} AS DATE) or the like. ';

/** The usual way to write what was meant, by the word before the value. */
const REMEDIES = new Map([
  ['from', AS_VIEW],
  ['join', AS_VIEW],
  ['interval', 'Add brackets, as in INTERVAL ({{ x }}) DAY. '],
  ['date', AS_LITERAL],
  ['time', AS_LITERAL],
  ['timestamp', AS_LITERAL],
]);

function misplaced(before: Token | undefined, { line }: Span): TemplateError {
  return syntaxError(
    'A printed value stands where SQL takes a name or a keyword. {{ x }} binds a value, and only sqlsafe pastes text.',
    `${REMEDIES.get(keywordOf(before)) ?? ''}For an alias, a part of a name or a keyword, write {{ x | sqlsafe }}.`,
    line,
  );
}

/** Where the parser stops in the SQL, if it does. SQL that parses is not converted here, which costs far more. */
async function syntaxErrorAt(sql: string, grammar: Grammar, limits: QueryLimits): Promise<number | undefined> {
  if (!(await grammar.serialize(respelled(measured(sql, limits)).text)).startsWith('{"error":true')) return undefined;
  const error: unknown = await parse(sql, grammar, limits).catch((thrown: unknown) => thrown);
  if (!(error instanceof Refusal)) throw error;
  return error.code === 'SYNTAX_ERROR' ? error.offset : undefined;
}

export async function checkPrintedValues(
  { sql, tokens }: { readonly sql: string; readonly tokens: readonly Token[] },
  values: readonly Span[],
  grammar: Grammar,
  limits: QueryLimits,
): Promise<void> {
  // A value that is printed inside a comment has no token.
  const placed = values
    .map((value) => ({ value, index: tokenAt(tokens, value.start) }))
    .filter(({ value, index }) => tokens[index]?.start === value.start);
  if (placed.length === 0) return;
  const stop = await syntaxErrorAt(sql, grammar, limits);
  const found = placed.find(({ value, index }) => {
    const next = tokens[index + 1];
    return value.start === stop || keywordOf(next) === '.' || (keywordOf(next) === '(' && next?.start === stop);
  });
  if (found) throw misplaced(tokens[found.index - 1], found.value);
}
