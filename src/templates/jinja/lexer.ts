import { limitError, quoted, syntaxError } from '../errors.js';
import { unescaped } from './escapes.js';

export interface Token {
  readonly kind: 'text' | 'open' | 'close' | 'name' | 'number' | 'string' | 'symbol' | 'end';
  /** For a string, its value. For `open` and `close`, the delimiter without its whitespace control. */
  readonly text: string;
  readonly line: number;
}

const MAX_TOKENS = 100_000;
const OPENER = /\{([{%#])([-+]?)/g;
const RAW = /\s*raw\s*(-?)%\}/y;
const END_RAW = /\{%([-+]?)\s*endraw\s*(-?)%\}/g;
const CLOSERS = { '{{': /(-?)\}\}/y, '{%': /([-+]?)%\}/y };
const SPACE = /\s*/y;
const WORDS = [
  // After a dot, digits are an index, so that `a.0.1` is two of them.
  ['number', /(?<=\.)\d+/y],
  ['name', /[A-Za-z_]\w*/y],
  ['number', /\d+(?:\.\d+)?(?:[eE][-+]?\d+)?/y],
  ['symbol', /\*\*|\/\/|[=!<>]=|[-+*/%~<>=.,:|()[\]{}]/y],
] as const;

class Lexer {
  readonly tokens: Token[] = [];
  private at = 0;
  private line = 1;

  constructor(private readonly source: string) {
    for (let opener = this.find(OPENER); opener; opener = this.find(OPENER)) {
      this.text(opener.index, opener[2] === '-');
      this.advance(this.at + opener[0].length);
      if (opener[1] === '#') this.comment();
      else if (opener[1] === '{') this.tag('{{');
      else if (!this.raw()) this.tag('{%');
    }
    this.text(source.length, false);
    this.push('end', '');
  }

  private find(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    return pattern.exec(this.source);
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    const match = this.find(pattern);
    if (match) this.advance(match.index + match[0].length);
    return match;
  }

  private advance(to: number): void {
    for (; this.at < to; this.at++) if (this.source[this.at] === '\n') this.line++;
  }

  private push(kind: Token['kind'], text: string): void {
    if (this.tokens.push({ kind, text, line: this.line }) > MAX_TOKENS) {
      throw limitError(`The template has more than the limit of ${MAX_TOKENS} tokens.`, this.line);
    }
  }

  private text(end: number, trimmed: boolean): void {
    const text = this.source.slice(this.at, end);
    if (text !== '') this.push('text', trimmed ? text.trimEnd() : text);
    this.advance(end);
  }

  private comment(): void {
    const end = this.source.indexOf('#}', this.at);
    if (end < 0) throw syntaxError('This comment is never closed.', 'End it with #}.', this.line);
    this.advance(end + 2);
    if (this.source[end - 1] === '-') this.take(SPACE);
  }

  private raw(): boolean {
    const opener = this.take(RAW);
    if (!opener) return false;
    const closer = this.find(END_RAW);
    if (!closer) throw syntaxError('This raw block is never closed.', 'End it with {% endraw %}.', this.line);
    if (opener[1]) this.take(SPACE);
    this.text(closer.index, closer[1] === '-');
    this.take(END_RAW);
    if (closer[2]) this.take(SPACE);
    return true;
  }

  private tag(opener: keyof typeof CLOSERS): void {
    const { line } = this;
    const closing = opener === '{{' ? '}}' : '%}';
    this.push('open', opener);
    for (let braces = 0; ;) {
      this.take(SPACE);
      const closer = braces > 0 ? null : this.take(CLOSERS[opener]);
      if (closer) {
        this.push('close', closing);
        if (closer[1] === '-') this.take(SPACE);
        return;
      }
      const stray = this.word();
      if (stray !== undefined) {
        const found = stray === '' ? 'the template ends' : quoted(stray);
        throw syntaxError(`This ${opener} is not closed before ${found}.`, `Close it with ${closing}.`, line);
      }
      const last = this.tokens.at(-1);
      if (last?.kind === 'symbol') braces += Number(last.text === '{') - Number(last.text === '}');
    }
  }

  /** Reads one token of an expression, or returns the character that begins none. */
  private word(): string | undefined {
    const first = this.source.charAt(this.at);
    if (first === "'" || first === '"') return void this.string(first);
    for (const [kind, pattern] of WORDS) {
      const match = this.take(pattern);
      if (match) return void this.push(kind, match[0]);
    }
    return first;
  }

  private string(quote: string): void {
    let end = this.at + 1;
    while (end < this.source.length && this.source[end] !== quote) end += this.source[end] === '\\' ? 2 : 1;
    if (end >= this.source.length)
      throw syntaxError('This string is never closed.', `End it with ${quote}.`, this.line);
    this.push('string', unescaped(this.source.slice(this.at + 1, end), this.line));
    this.advance(end + 1);
  }
}

/** Cuts a template into its text and the tokens of its tags. Comments and whitespace control are dealt with here. */
export function lex(source: string): readonly Token[] {
  return new Lexer(source.replace(/\r\n?/g, '\n')).tokens;
}
