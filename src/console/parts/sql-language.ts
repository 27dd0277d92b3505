import { SQLDialect } from '@codemirror/lang-sql';
import { tagHighlighter, tags } from '@lezer/highlight';

/** A name that is one of these is written in quotes. */
const KEYWORDS = `all and anti any array as asc asof at between both by case cast check collate column constraint create
  cross cube current default desc describe distinct do else end except exclude exists false fetch filter following for
  foreign from full group grouping having ilike in inner intersect interval into is join lateral leading left like limit
  natural not null nulls offset on only or order outer over partition pivot positional preceding primary qualify
  references right rollup select semi show similar some table then to trailing true unbounded union unique unpivot using
  values when where window with`.split(/\s+/);

export const dialect = SQLDialect.define({
  keywords: KEYWORDS.join(' '),
  builtin: 'avg coalesce count date_trunc identifier max median min nullif round stddev sum try_cast',
  types: 'bigint boolean date decimal double integer timestamp varchar',
  doubleDollarQuotedStrings: true,
  caseInsensitiveIdentifiers: true,
});

const WORDS = [
  { tag: [tags.keyword, tags.null, tags.bool], class: 'sql-keyword' },
  { tag: [tags.standard(tags.name), tags.typeName], class: 'sql-function' },
  { tag: tags.number, class: 'sql-number' },
];

/** Gives classes, which the style sheet colours in the editor and in plain blocks alike. */
export const highlighter = tagHighlighter([
  ...WORDS,
  { tag: tags.string, class: 'sql-string' },
  { tag: tags.comment, class: 'sql-comment' },
]);

/** Where a template's comments and strings end is known only once it is rendered, so none is dimmed as harmless. */
export const wordHighlighter = tagHighlighter(WORDS);

export function isKeyword(word: string): boolean {
  return KEYWORDS.includes(word.toLowerCase());
}

export function sqlName(name: string): string {
  const isPlain = /^[a-z_]\w*$/i.test(name) && !isKeyword(name);
  return isPlain ? name : `"${name.replaceAll('"', '""')}"`;
}
