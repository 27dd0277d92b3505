import { assertDefined } from '../../common/errors.js';
import { limitError, quoted, syntaxError, type TemplateError } from '../errors.js';
import type { Token } from './lexer.js';

const DEEPEST = 100;

/** The parser's place in the tokens, and what it has learnt of the template's names. */
export class Cursor {
  readonly inputs = new Set<string>();
  /** Each function that is called, with the first line that calls it. */
  readonly calls = new Map<string, number>();
  readonly macros = new Set<string>();
  private readonly scopes = [new Set<string>()];
  private index = 0;
  private depth = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  peek(ahead = 0): Token {
    return assertDefined(this.tokens[this.index + ahead] ?? this.tokens.at(-1), 'the last token');
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  /** Whether a keyword, symbol or delimiter comes next. */
  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && token.kind !== 'string' && token.kind !== 'text';
  }

  take<Text extends string>(...texts: Text[]): Text | undefined {
    const found = texts.find((text) => this.sees(text));
    if (found !== undefined) this.index++;
    return found;
  }

  expect(text: string): void {
    if (!this.take(text)) throw this.unexpected(text);
  }

  name(): string {
    if (this.peek().kind !== 'name') throw this.unexpected('a name');
    return this.next().text;
  }

  /** Items with commas between them, up to and including `closer`. */
  listUntil<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.take(closer)) {
      items.push(item());
      if (!this.take(',') && !this.sees(closer)) throw this.unexpected(`a comma or ${closer}`);
    }
    return items;
  }

  unexpected(wanted: string): TemplateError {
    const { text, line } = this.peek();
    return syntaxError(`Expected ${wanted}, but found ${quoted(text)}.`, 'Correct the Jinja on that line.', line);
  }

  nested<T>(read: () => T): T {
    if (++this.depth > DEEPEST) {
      throw limitError(`The template nests deeper than the limit of ${DEEPEST} levels.`, this.peek().line);
    }
    const result = read();
    this.depth--;
    return result;
  }

  /** Reads a part whose variables may be unset once it ends. */
  scoped<T>(names: readonly string[], read: () => T): T {
    this.scopes.push(new Set(names));
    const result = this.nested(read);
    this.scopes.pop();
    return result;
  }

  noteSet(names: readonly string[]): void {
    for (const name of names) this.scopes.at(-1)?.add(name);
  }

  noteRead(name: string): void {
    if (!this.scopes.some((scope) => scope.has(name))) this.inputs.add(name);
  }
}
