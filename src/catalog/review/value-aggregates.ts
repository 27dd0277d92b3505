/**
 * Whether the result of an aggregate such as MAX, which is one row's value, may reach a template's output. Templates
 * often use one in a CTE to make one row a person, and then only count those rows. Anything less plain may reach it.
 */

const VALUE_AGGREGATE =
  /\b(min|max|any_value|first|last|arg_m(in|ax)|m(in|ax)_by|list|listagg|\w+_agg|median|mode)\s*\(/i;

const ONE_SOURCE =
  /^\s*select\b((?!\b(select|from|over|unnest)\b|\{%)[^])*\bfrom\s+\w+\s*((where|group)\b((?!\b(select|from|over)\b|\{%)[^])*)?$/i;
const COUNTED_GROUPS =
  /\bgroup\s+by\s[\w\s,]+\bhaving\s+count\s*\([\w\s*]+\)\s*>=?\s*([2-9]|[1-9]\d+|\{\{\s*\w+\s*\}\})\s*$/i;
const CALL_BUT_COUNT = /\b(?!count\b)\w+\s*\(/i;

/** Past this the patterns would be slow, and another account writes the text. */
const MAX_CHARACTERS = 20_000;

/** `kept` values are still one to a row. `spread` ones may have been copied, so a count of them is no count of people. */
type Values = 'none' | 'kept' | 'spread';

interface SelectText {
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

/** `code` is `template` with spaces in place of its comments and quoted text. */
export function mayShowRowValues(template: string, code: string): boolean {
  if (code.length > MAX_CHARACTERS) return VALUE_AGGREGATE.test(code);
  const blocks = ctesOf(code);
  const holding = new Map<string, Values>();
  // In the template itself, since a name may be quoted.
  const inputsOf = (text: string): Values[] => wordsOf(text).flatMap((word) => holding.get(word) ?? []);

  for (const { name, start, end } of blocks) {
    const body = withoutLabels(code.slice(start, end), code);
    const inputs = inputsOf(template.slice(start, end));
    const aggregates = VALUE_AGGREGATE.test(body);
    let values: Values = 'kept';
    if (inputs.includes('spread') || (inputs.length > 0 && !ONE_SOURCE.test(body))) values = 'spread';
    else if (aggregates && /\b(over|unnest)\b|\bselect\b[^]*\bselect\b/i.test(body)) values = 'spread';
    else if (!aggregates && inputs.length === 0) values = 'none';
    else if (COUNTED_GROUPS.test(body) && !CALL_BUT_COUNT.test(body)) values = 'none';
    if (values !== 'none' && holding.get(name) !== 'spread') holding.set(name, values);
  }
  return VALUE_AGGREGATE.test(outside(code, blocks)) || inputsOf(outside(template, blocks)).length > 0;
}

function wordsOf(text: string): string[] {
  return text.toLowerCase().split(/\W+/);
}

/** The bodies of the outermost `name AS (…)`. */
function ctesOf(code: string): SelectText[] {
  const blocks: SelectText[] = [];
  let open: Omit<SelectText, 'end'> | undefined;
  let depth = 0;
  for (const { 0: text, 1: name, index } of code.matchAll(/\b(\w+)\s+as\s*\(|[()]/gi)) {
    if (text !== ')') {
      if (depth++ === 0 && name !== undefined) open = { name: name.toLowerCase(), start: index + text.length };
    } else if (--depth === 0 && open) {
      blocks.push({ ...open, end: index });
      open = undefined;
    }
  }
  return blocks;
}

/** All but the CTEs and their headings. */
function outside(text: string, blocks: readonly SelectText[]): string {
  const gaps = blocks.map(({ start }, i) =>
    text.slice(blocks[i - 1]?.end ?? 0, start).replace(/\b\w+\s+as\s*\($/i, ''),
  );
  return [...gaps, text.slice(blocks.at(-1)?.end ?? 0)].join(' ');
}

/** Leaves out MIN and MAX of a label: a name that only `CASE WHEN … THEN 1 … END` defines, so that it holds no data. */
function withoutLabels(body: string, code: string): string {
  return body.replace(/\bm(?:in|ax)\s*\(\s*(\w+)\s*\)\s+as\s+\1\b/gi, (call, name: string) => {
    const [definition, ...others] = code
      .replaceAll(call, '')
      .split(new RegExp(`\\bas\\s+${name}\\b`, 'i'))
      .slice(0, -1);
    const branches = definition?.split(/\bcase\b/i).at(-1) ?? '';
    const isLabel = /\bend\s+$/i.test(branches) && !/\b(then|else)\b(?!\s+\d+\s+(when|else|end\s+$))/i.test(branches);
    return isLabel && others.length === 0 ? name : call;
  });
}
