import { Refusal } from '../../common/refusal.js';
import { malformed } from '../refusals.js';
import { keywordOf, tokenize, type Token } from './lexer.js';

/** The tokens that mean something: all but comments. */
export function* codeTokens(sql: string): Generator<Token> {
  for (const token of tokenize(sql)) if (token.kind !== 'comment') yield token;
}

/** What a word or a name in quotes spells. A word comes in lower case. */
export function nameIn(token: Token | undefined): string | undefined {
  if (token?.kind === 'word') return token.text.toLowerCase();
  const isClosed = token?.kind === 'quoted' && token.text.length > 2 && token.text.endsWith('"');
  return isClosed ? token.text.slice(1, -1).replaceAll('""', '"') : undefined;
}

/** The value of a closed string in single or dollar quotes. Undefined for the forms that need the parser, as `E'…'`. */
export function stringIn(token: Token | undefined): string | undefined {
  if (token?.kind !== 'string') return undefined;
  const { text } = token;
  const quote = text.startsWith('$') ? text.slice(0, text.indexOf('$', 1) + 1) : "'";
  if (text.length < 2 * quote.length || !text.startsWith(quote) || !text.endsWith(quote)) return undefined;
  const inner = text.slice(quote.length, -quote.length);
  if (quote !== "'") return inner;
  return inner.replaceAll("''", '').includes("'") ? undefined : inner.replaceAll("''", "'");
}

/** For a statement that is read here in full, on the thread that answers everyone. */
const MAX_TOKENS = 20_000;

/** Reads a short statement that the parser does not know, such as SET or CALL, one token at a time. */
export class Cursor {
  private readonly source: Iterator<Token, undefined>;
  private readonly ahead: Token[] = [];
  private count = 0;

  constructor(
    readonly sql: string,
    /** How the statement is written, for the hint of a syntax error. */
    public usage = '',
    private readonly mostTokens = MAX_TOKENS,
  ) {
    this.source = codeTokens(sql);
  }

  peek(distance = 0): Token | undefined {
    while (this.ahead.length <= distance) {
      const { value } = this.source.next();
      if (!value) return undefined;
      if (++this.count > this.mostTokens) {
        const message = `The statement is longer than the limit of ${this.mostTokens} words and symbols.`;
        throw new Refusal('LIMIT_EXCEEDED', message, 'Shorten it. A procedure also takes a list as JSON text.');
      }
      this.ahead.push(value);
    }
    return this.ahead[distance];
  }

  next(): Token | undefined {
    return this.peek() && this.ahead.shift();
  }

  sees(...words: readonly string[]): boolean {
    return words.every((word, distance) => keywordOf(this.peek(distance)) === word);
  }

  /** Moves past these words or symbols, if they all come next. */
  take(...words: readonly string[]): boolean {
    if (!this.sees(...words)) return false;
    this.ahead.splice(0, words.length);
    return true;
  }

  expect(word: string): void {
    if (!this.take(word)) throw this.unexpected();
  }

  name(): string {
    const name = nameIn(this.peek());
    if (name === undefined) throw this.unexpected();
    this.next();
    return name;
  }

  /** One or more of something, with `separator` between them. */
  list<T>(separator: string, read: () => T): T[] {
    const items = [read()];
    while (this.take(separator)) items.push(read());
    return items;
  }

  /** Nothing may follow but semicolons. */
  end(): void {
    while (this.take(';'));
    if (this.peek()) throw this.unexpected();
  }

  unexpected(): Refusal {
    const token = this.peek();
    const place = token ? `at or near "${token.text.slice(0, 40)}"` : 'at its end';
    const at = token?.start ?? this.sql.length;
    return malformed(`The statement does not parse ${place}.`, `Write ${this.usage}.`, at).locate(this.sql);
  }
}
