import { isKeyword } from '../../parts/sql-language.js';

const TOKENS = /--.*|\/\*[^]*?\*\/|"(?:[^"]|"")*"|'(?:[^']|'')*'|[\p{L}\p{N}_$]+|\S/gu;
const OPERAND = /^["'\p{L}\p{N}_$]/u;
/** The keywords that can end an item of a list. */
const ENDINGS = /^(asc|desc|end|null|true|false)$/i;

function tokensOf(sql: string): string[] {
  return (sql.match(TOKENS) ?? []).filter((token) => !/^(--|\/\*)/.test(token));
}

function isOperand(token: string): boolean {
  return OPERAND.test(token) && !isKeyword(token);
}

function endsItem(before: string): boolean {
  const [last = '', lastButOne = ''] = tokensOf(before).reverse();
  if (last === '*') return /^(select|distinct|[,.])$/i.test(lastButOne);
  return isOperand(last) || ENDINGS.test(last) || last === ')' || last === ']';
}

/**
 * What to write before and after a name that is put between two pieces of SQL. Without a comma, SQL would take the
 * second of two names for an alias of the first.
 */
export function separators(before: string, after: string): [lead: string, trail: string] {
  const lead = endsItem(before) ? ',' : '';
  const trail = isOperand(tokensOf(after)[0] ?? '') ? ',' : '';
  const needsGap = lead !== '' || /[^\s(.[]$/.test(before);
  return [lead + (needsGap ? ' ' : ''), trail + (OPERAND.test(after) ? ' ' : '')];
}
