/** Hints for habits from other dialects and from word processors, whose refusals would otherwise name only a symptom. */
import { Refusal, type ErrorCode } from '../../common/refusal.js';
import { codeTokens } from './cursor.js';
import type { Token } from './lexer.js';

/** A refusal's place in the text. */
interface Place {
  readonly code: ErrorCode;
  /** The token that is refused. Absent at the end of the text. */
  readonly token: Token | undefined;
  /** The tokens from the start of the line that leads up to the place, to the end of the place's own line. */
  readonly around: readonly Token[];
  readonly offset: number;
}

const CURLY_QUOTE = /[‘’‚‛“”„‟´]/;
const QUOTING = `text goes in straight single quotes, as 'GOLD', and a name in straight double quotes, as "Order date"`;

/** The refusals that a misread quote or comment can end in. */
const SYMPTOMS: readonly ErrorCode[] = ['SYNTAX_ERROR', 'UNSUPPORTED_SQL', 'COLUMN_NOT_FOUND', 'VIEW_NOT_FOUND'];

function placeOf(code: ErrorCode, sql: string, offset: number): Place {
  const tokens = [...codeTokens(sql)];
  const previous = tokens.findLast(({ start }) => start < offset);
  // A name or a function is refused where it stands, but the parser may notice only on the next line.
  const from = sql.lastIndexOf('\n', code === 'SYNTAX_ERROR' ? (previous?.start ?? offset) : offset) + 1;
  const to = `${sql}\n`.indexOf('\n', offset);
  const around = tokens.filter(({ start }) => start >= from && start <= to);
  return { code, token: tokens.find(({ end }) => end > offset), around, offset };
}

function slashComment({ code, around, offset }: Place): string | undefined {
  const found = around.findIndex(({ text, end }, index) => {
    const next = around[index + 1];
    return text === '/' && next?.text === '/' && next.start === end;
  });
  const slashes = around[found];
  if (!slashes || slashes.start > offset || code === 'VIEW_NOT_FOUND') return undefined;
  return 'For a comment, write -- in place of //, which is integer division here.';
}

function backticks({ around }: Place): string | undefined {
  return around.some(({ text }) => text === '`') ? `Backticks quote nothing here: ${QUOTING}.` : undefined;
}

function curlyQuotes({ around }: Place): string | undefined {
  const isFound = around.some(({ kind, text }) => kind === 'word' && CURLY_QUOTE.test(text));
  return isFound ? `Curly quotes, as a word processor writes them, quote nothing: ${QUOTING}.` : undefined;
}

function textInDoubleQuotes({ code, token, around }: Place): string | undefined {
  if (token?.kind !== 'quoted') return undefined;
  const isQualifier = around[around.indexOf(token) + 1]?.text === '.';
  const isText = code === 'COLUMN_NOT_FOUND' ? !isQualifier : code === 'SYNTAX_ERROR' && token.text === '""';
  if (!isText) return undefined;
  const text = token.text.slice(1, -1).replaceAll('""', '"').replaceAll("'", "''");
  return `Double quotes make a name. For text, write single quotes${text.length <= 40 ? `: '${text}'` : ''}.`;
}

/** The error, with a word on quoting or on comments before its hint where the text at its place calls for one. */
export function withDialectHint(error: unknown, sql: string): unknown {
  if (!(error instanceof Refusal) || !SYMPTOMS.includes(error.code)) return error;
  // The parser gives no place for a statement that ends too soon.
  const offset = error.offset ?? (error.code === 'SYNTAX_ERROR' ? sql.trimEnd().length : undefined);
  if (offset === undefined) return error;
  const place = placeOf(error.code, sql, Math.min(offset, sql.length));
  const hint = textInDoubleQuotes(place) ?? slashComment(place) ?? backticks(place) ?? curlyQuotes(place);
  return hint === undefined ? error : new Refusal(error.code, error.message, `${hint} ${error.hint}`, error.offset);
}
