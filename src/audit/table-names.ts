import { inSlices } from '../common/async.js';
import { fold } from '../common/names.js';
import { codeTokens, nameIn, stringIn } from '../sql/text/cursor.js';
import { keywordOf, type Token } from '../sql/text/lexer.js';
import { splitQualifiedName } from '../sql/text/qualified-name.js';

const BEFORE_TABLE = new Set(
  'from join into update table view truncate describe summarize copy using pivot unpivot'.split(' '),
);
const AFTER_FROM = new Set('select where group having qualify window order limit set values returning ;'.split(' '));
/** In a call of these, FROM starts no list of tables. */
const TAKES_FROM = new Set(['extract', 'substring', 'trim', 'overlay']);

/** Backticks and curly quotes are no quotes in SQL, but what was meant is plain. */
function partIn(token: Token | undefined): string | undefined {
  return nameIn(token)?.replace(/[“”‘’]/g, '');
}

/**
 * What a text seems to name as tables, folded: each name that stands where a table does, and each dotted name anywhere.
 * It reads tokens alone, so it works on any statement, and on one that does not parse. A name that the text gives to a
 * CTE is left out. `parameter` gives the text of a parameter, by its name or number.
 */
export async function tableNamesIn(
  sql: string,
  parameter: (name: string) => string | undefined = () => undefined,
): Promise<Set<string>> {
  const tokens: Token[] = [];
  await inSlices(codeTokens(sql), (token) => token.text !== '`' && tokens.push(token));
  const word = (i: number): string => keywordOf(tokens[i]);
  const [names, ctes] = [new Set<string>(), new Set<string>()];
  const blocks = [{ isInFrom: false, isCall: false }];
  let [wantsTable, positional] = [false, 0];

  function dottedAt(start: number): string[] {
    const parts: string[] = [];
    for (let i = start, part = partIn(tokens[i]); part !== undefined; part = partIn(tokens[(i += 2)])) {
      parts.push(part);
      if (word(i + 1) !== '.') break;
    }
    return parts;
  }

  function note(token: Token, i: number): void {
    if (token.kind === 'string' || token.kind === 'parameter') {
      const key = token.text === '?' ? String(++positional) : fold(token.text.slice(1));
      const text = token.kind === 'string' ? stringIn(token) : parameter(key);
      const parts = splitQualifiedName(text ?? '') ?? [];
      if (parts.length > (wantsTable ? 0 : 2)) names.add(fold(parts.join('.')));
    } else if (word(i - 1) !== '.') {
      const parts = dottedAt(i);
      const name = fold(parts.join('.'));
      if (['with', 'recursive', ','].includes(word(i - 1)) && startsCte(i + 1)) ctes.add(name);
      else if (parts.length > (wantsTable ? 0 : 2)) names.add(name);
    }
  }

  function startsCte(start: number): boolean {
    let i = start;
    if (word(i) === '(') {
      do i += 2;
      while (word(i) === ',');
      i++;
    }
    return word(i) === 'as' && ['(', 'materialized', 'not'].includes(word(i + 1));
  }

  await inSlices(tokens.entries(), ([i, token]) => {
    const keyword = word(i - 1) === '.' ? '' : word(i);
    const block = blocks.at(-1) ?? { isInFrom: false, isCall: false };
    if (keyword === '(') {
      wantsTable &&= word(i - 1) !== 'using';
      blocks.push({ isInFrom: wantsTable, isCall: TAKES_FROM.has(word(i - 1)) });
    } else if (keyword === ')') {
      blocks.pop();
      wantsTable = false;
    } else if (BEFORE_TABLE.has(keyword)) {
      wantsTable = !block.isCall && !(word(i - 1) === 'distinct' && ['is', 'not'].includes(word(i - 2)));
      block.isInFrom ||= wantsTable && keyword === 'from';
    } else if (AFTER_FROM.has(keyword)) {
      block.isInFrom = wantsTable = false;
    } else if (!['identifier', 'lateral', 'only', 'if', 'exists'].includes(keyword)) {
      note(token, i);
      wantsTable = keyword === ',' && block.isInFrom;
    }
  });
  return new Set([...names].filter((name) => !ctes.has(name)));
}
