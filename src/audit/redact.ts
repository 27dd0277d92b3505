import { inSlices } from '../common/async.js';
import { fold } from '../common/names.js';
import { AGGREGATE_SYNONYMS, AGGREGATES } from '../sql/functions/aggregates.js';
import { SCALAR_SYNONYMS, SCALARS } from '../sql/functions/scalars.js';
import { SPELLED_OUT } from '../sql/functions/spellings.js';
import { keywordOf, tokenize, type Token } from '../sql/text/lexer.js';

const KEYWORDS = new Set(
  `all and anti any array as asc asof at between bigint blob boolean both by case cast char collate cross cube current
  current_date current_timestamp date day decimal desc distinct double else end escape except exclude exists false fetch
  filter first float following for from full glob group grouping groups having hour ignore ilike in inner int integer
  intersect interval is join last lateral leading left like limit materialized minute month natural next not null nulls
  number numeric offset on only or order outer over partition positional preceding precision qualify quarter range real
  recursive respect right rollup row rows second select semi sets similar smallint some text then time timestamp to
  trailing true unbounded union using uuid values varchar week when where window with within year zone
  alter attach call copy create delete describe drop explain grant insert into merge pivot replace returning set show
  summarize table truncate unpivot update view coalesce extract identifier if try try_cast unnest`.split(/\s+/),
);

/** A name before a parenthesis may also be a table's or a CTE's, so only the functions that are known stay. */
function isFunction(word: string): boolean {
  return [AGGREGATES, AGGREGATE_SYNONYMS, SCALARS, SCALAR_SYNONYMS, SPELLED_OUT].some((known) => known.has(word));
}

/**
 * A query as one provider may read it when it also names what is not that provider's. Its shape and functions stay,
 * and so do the names in `own`, which are folded. Every other name gets a number, and comments go. Without
 * `keepsValues` its constants go too, for a text that was never seen to be one query on the provider's data.
 *
 *     SELECT m.tier, COUNT(*) FROM customers JOIN mine m USING (email)
 *     SELECT hidden_1.hidden_2, COUNT(*) FROM customers JOIN hidden_3 hidden_1 USING (email)
 */
export async function redact(
  sql: string,
  own: ReadonlySet<string>,
  { keepsValues }: { keepsValues: boolean },
): Promise<string> {
  const numbers = new Map<string, number>();
  const shown = (name: string, written = name): string => {
    if (own.has(fold(name))) return written;
    if (!numbers.has(fold(name))) numbers.set(fold(name), numbers.size + 1);
    return `hidden_${numbers.get(fold(name))}`;
  };
  const tokens: Token[] = [];
  await inSlices(tokenize(sql), (token) => token.kind !== 'comment' && tokens.push(token));
  const wordAt = (token: Token, i: number): string => {
    const { kind, text } = token;
    const before = keywordOf(tokens[i - 1]);
    if (kind === 'quoted') return shown(text.slice(1, -1), text);
    if (kind === 'parameter') return /^.\d*$/.test(text) ? text : `$${shown(text.slice(1))}`;
    if (kind === 'word') {
      const isGrammar =
        KEYWORDS.has(keywordOf(token)) || (keywordOf(tokens[i + 1]) === '(' && isFunction(keywordOf(token)));
      return isGrammar && before !== '.' ? text : shown(text);
    }
    const isName = ['from', 'join'].includes(before) || keywordOf(tokens[i - 2]) === 'identifier';
    if (kind === 'string' && isName) return text.replace(/[^'".]+/g, (name) => shown(name));
    return keepsValues || kind === 'symbol' ? text : kind === 'string' ? "'…'" : '…';
  };
  let redacted = '';
  await inSlices(tokens.entries(), ([i, token]) => {
    const gap = sql.slice(tokens[i - 1]?.end ?? token.start, token.start);
    redacted += (gap.trim() === '' ? gap : ' ') + wordAt(token, i);
  });
  return redacted;
}
