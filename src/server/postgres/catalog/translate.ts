import { quoteName, quoteString } from '../../../sql/dialects/duckdb/expression.js';
import { readArrayText } from '../types/arrays.js';
import { BARE_FUNCTIONS, catalogCast, FUNCTIONS, literalIn } from './functions.js';
import { currentRelations } from './pg-catalog.js';
import { CLOSERS, type Phrase } from './phrases.js';
import type { Facts } from './schema.js';

/** An operand with its casts, a keyword or an operator, translated. */
interface Piece {
  readonly sql: string;
  /** What PostgreSQL would call its column, where the translation has hidden that. */
  readonly label?: string | undefined;
}

const OPERATOR = /^[~!*<>=|&+\-/%^:]$/;
const REGEX_OPERATOR = /^(!?)~(\*?)$/;
const ENDS_SELECT_ITEM = /^(,|;|from|where|union|order|limit|)$/i;

/** A string such as `'{a,b}'` as a list. Undefined for any other SQL. */
function listIn(sql: string): string | undefined {
  const items = readArrayText(literalIn(sql) ?? '');
  return items && `[${items.map((item) => (item === null ? 'NULL' : quoteString(item))).join(', ')}]`;
}

/** The binder takes only a constant as a pattern with an escape, and SQLAlchemy writes `LIKE 'pg/_' || '%'`. */
function joinedStrings(pieces: readonly Piece[]): Piece[] {
  const result: Piece[] = [];
  for (const piece of pieces) {
    const [like = '', left, operator] = result.slice(-3).map(({ sql }) => sql);
    const [head, tail] = operator === '||' && /^i?like$/i.test(like) ? [literalIn(left), literalIn(piece.sql)] : [];
    if (head === undefined || tail === undefined) result.push(piece);
    else result.splice(-2, 2, { sql: quoteString(head + tail) });
  }
  return result;
}

/**
 * Turns the PostgreSQL of a catalog query into SQL that the binder knows. It is only a convenience: what it gives is
 * parsed and judged like any other text.
 *
 *     WHERE c.relname OPERATOR(pg_catalog.~) '^a' COLLATE pg_catalog.default AND pg_catalog.pg_table_is_visible(c.oid)
 *     WHERE c.relname ~ ('(?s).*(?:' || '^a' || ').*') AND true
 */
export class Translator {
  constructor(
    private readonly facts: Facts,
    /** The text that is bound to a parameter such as `$1`. */
    private readonly boundText: (written: string) => string | undefined,
  ) {}

  translate(phrases: readonly Phrase[]): string {
    const pieces = this.comparisons(joinedStrings(this.pieces(phrases)));
    let inSelectList = false;
    return pieces
      .map(({ sql, label }, index) => {
        if (/^(select|from|order)$/i.test(sql)) inSelectList = /^select$/i.test(sql);
        const startsItem = /^(,|select|distinct)$/i.test(pieces[index - 1]?.sql ?? '');
        const isItem = inSelectList && startsItem && ENDS_SELECT_ITEM.test(pieces[index + 1]?.sql ?? '');
        return isItem && label !== undefined ? `${sql} AS ${quoteName(label)}` : sql;
      })
      .join(' ');
  }

  private pieces(phrases: readonly Phrase[]): Piece[] {
    const pieces: Piece[] = [];
    const extend = (change: (sql: string) => string): void => {
      const { sql = '', label } = pieces.pop() ?? {};
      pieces.push({ sql: change(sql), label });
    };
    for (let i = 0; i < phrases.length; i++) {
      const [phrase, next, third] = phrases.slice(i, i + 3);
      if (!phrase) break;
      const { text, keyword, name, inner, touches } = phrase;
      const args = next?.keyword === '(' ? next.inner : undefined;
      const expand = FUNCTIONS.get(name ?? '');
      if (keyword === 'collate') i++;
      else if (keyword === 'operator' && args) {
        pieces.push({ sql: args.map((one) => (OPERATOR.test(one.keyword) ? one.text : '')).join('') });
        i++;
      } else if (keyword === 'array' && args) {
        pieces.push({ sql: `coalesce((SELECT list(_item) FROM (${this.translate(args)}) AS _list(_item)), [])` });
        i++;
      } else if (expand && (args || BARE_FUNCTIONS.includes(keyword))) {
        pieces.push({ sql: expand(this.arguments(args ?? []), this.facts), label: name });
        if (args) i++;
      } else if (keyword === ':' && next?.keyword === ':' && third?.name !== undefined) {
        const type = third.name;
        const isArray = phrases[i + 3]?.text === '[';
        extend((sql) => (isArray ? listIn(sql) : catalogCast(sql, type, this.facts)) ?? `${sql}::${third.text}`);
        i += isArray && pieces.at(-1)?.sql.endsWith(']') ? 3 : 2;
      } else if (keyword === 'cast' && args?.at(-2)?.keyword === 'as' && args.at(-1)?.name !== undefined) {
        const [operand, type] = [this.translate(args.slice(0, -2)), args.at(-1)];
        const atom = literalIn(operand) === undefined ? `(${operand})` : operand;
        pieces.push({ sql: catalogCast(atom, type?.name ?? '', this.facts) ?? `CAST(${operand} AS ${type?.text})` });
        i++;
      } else if (keyword === '.' && phrases[i - 1]?.keyword === '(' && next?.name !== undefined) {
        // A field of a record. Only the functions over indexes give records, and there are no indexes.
        extend(() => 'CAST(NULL AS INTEGER)');
        i++;
      } else if (inner) {
        const sql = `${text}${this.translate(inner)}${CLOSERS.get(text)}`;
        const before = phrases[i - 1];
        const isCall =
          touches && before?.name !== undefined && !/^(any|all|select|in|and|or|not)$/.test(before.keyword);
        if (text === '[' ? touches && !OPERATOR.test(before?.keyword ?? '') && before?.text !== ',' : isCall) {
          extend((head) => head + sql);
        } else pieces.push({ sql });
      } else if (touches && OPERATOR.test(keyword) && OPERATOR.test(phrases[i - 1]?.keyword ?? '')) {
        extend((sql) => sql + text);
      } else {
        const bound = this.boundText(text);
        pieces.push({ sql: bound === undefined ? text : quoteString(bound) });
      }
    }
    return pieces;
  }

  private arguments(phrases: readonly Phrase[]): string[] {
    const args: Phrase[][] = [[]];
    for (const phrase of phrases) {
      if (phrase.keyword === ',') args.push([]);
      else args.at(-1)?.push(phrase);
    }
    return args.filter((one) => one.length > 0).map((one) => this.translate(one));
  }

  /** The operators that PostgreSQL reads otherwise than the engine does. */
  private comparisons(pieces: readonly Piece[]): Piece[] {
    const result: Piece[] = [];
    for (let i = 0; i < pieces.length; i++) {
      const [operator = '', right = '', after = ''] = pieces.slice(i, i + 3).map(({ sql }) => sql);
      const [isRegex, not, anyCase] = REGEX_OPERATOR.exec(operator) ?? [];
      const quantified = `${operator} ${right}`.toLowerCase();
      if (isRegex && right !== '') {
        // The engine's ~ must match the whole text.
        result.push({ sql: `${not}~ ('(?s${anyCase ? 'i' : ''}).*(?:' || ${this.withAlias(right)} || ').*')` });
        i++;
      } else if (/^i?like$/i.test(operator) && literalIn(right) !== undefined && !/^(escape|\|\|)$/i.test(after)) {
        result.push({ sql: `${operator} ${right} ESCAPE '\\'` });
        i++;
      } else if (['= any', '<> all', '!= all'].includes(quantified) && !/^\(\s*(select|with)\b/i.test(after)) {
        const list = listIn(after.slice(1, -1)) ?? after;
        result.push({ sql: `(${operator === '=' ? '' : 'NOT '}list_contains(${list}, ${result.pop()?.sql}))` });
        i += 2;
      } else result.push(pieces[i] ?? { sql: '' });
    }
    return result;
  }

  /** psql's `\d customers` asks for `^(customers)$`. A view is listed once, but its short name finds it too. */
  private withAlias(pattern: string): string {
    const text = literalIn(pattern);
    const relation = currentRelations(this.facts).find(({ alias }) => alias !== undefined && text === `^(${alias})$`);
    return relation ? quoteString(`^(${relation.name})$`) : pattern;
  }
}
