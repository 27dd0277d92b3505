import { keywordOf, type Token } from '../../sql/text/lexer.js';
import { syntaxError } from '../errors.js';
import { refusedPaste, type Paste, type Shaped } from './paste.js';

/** A stretch of the rendered SQL. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly line: number | undefined;
}

export interface PlacedPaste extends Span {
  readonly paste: Paste;
  readonly shaped: Shaped;
  /** It is part of a longer name, as in `total_{{ column | sqlsafe }}`. */
  readonly inName: boolean;
}

export interface PlacedValue extends Span {
  /** It is one string that `join` made of a list. */
  readonly isCommaList: boolean;
}

const BEFORE_LIST = new Set('select distinct by , ( ['.split(' '));
const AFTER_LIST = new Set(
  ', ) ] ; as asc desc nulls from where group having qualify window order limit offset union intersect except'.split(
    ' ',
  ),
);

/** The index of the first token that ends after `offset`. */
export function tokenAt(tokens: readonly Token[], offset: number): number {
  let [low, high] = [0, tokens.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((tokens[middle]?.end ?? Infinity) > offset) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Refuses a bound value that the template put in quotes or took for a list, and a parameter that it wrote itself. */
export function checkValues(tokens: readonly Token[], values: readonly PlacedValue[]): void {
  for (const { start, line, isCommaList } of values) {
    const index = tokenAt(tokens, start);
    const token = tokens[index];
    const around = [-2, -1, 1].map((step) => keywordOf(tokens[index + step])).join(' ');
    if (isCommaList && token?.start === start && around === 'in ( )') {
      const remedy = 'Write IN {{ list | inclause }}, and drop the brackets and the join.';
      throw syntaxError('join makes one string of a list, so IN would match none of its items.', remedy, line);
    }
    if (token && token.start < start) {
      throw syntaxError(
        'A printed value stands inside quotes.',
        'Remove the quotes: the value is bound as it is.',
        line,
      );
    }
  }
  const starts = new Set(values.map(({ start }) => start));
  const stray = tokens.find(({ kind, start }) => kind === 'parameter' && !starts.has(start));
  if (stray) throw syntaxError(`The template's SQL holds the parameter ${stray.text}.`, 'Print a value with {{ }}.');
}

/** Refuses a paste that means something else among the template's tokens than it does by itself. */
export function checkPlaces(tokens: readonly Token[], pastes: readonly PlacedPaste[]): void {
  let previous = -Infinity;
  for (const { start, end, paste, shaped, inName } of pastes) {
    const [first, last] = [tokenAt(tokens, start), tokenAt(tokens, end - 1)];
    const [opening, closing] = [tokens[first], tokens[last]];
    const isWhole = inName
      ? opening?.kind === 'word' && opening.start <= start
      : opening?.start === start && closing?.end === end;
    if (!isWhole) throw refusedPaste(paste, 'the template puts it inside a string, a quoted name or a comment');
    if (first === previous + 1 && shaped.form !== 'direction') throw refusedPaste(paste, 'it follows another paste');
    previous = last;
    const [before, after] = [keywordOf(tokens[first - 1]), keywordOf(tokens[last + 1])];
    if (after === '(') throw refusedPaste(paste, 'it would name a function');
    if (shaped.form === 'list' && !(BEFORE_LIST.has(before) && (AFTER_LIST.has(after) || !tokens[last + 1]))) {
      throw refusedPaste(paste, 'the template has room for one expression there');
    }
    if (shaped.form !== 'name' && [before, after].includes('.')) {
      throw refusedPaste(paste, 'the template has room only for a name there');
    }
  }
}
