/** A quoted name, an enum's value, or any other one character. */
const PIECE = /"(?:[^"]|"")*"|'(?:[^']|'')*'|[^]/g;

/** The type of a list's or a map's items, from DuckDB's name for its type. A map's cell is a list of keys and values. */
export function itemType(type: string): string {
  const list = /^([^]*)\[\d*\]$/.exec(type);
  if (list) return list[1] ?? '';
  const [key, value] = argumentsOf('MAP', type);
  return value === undefined ? '' : `STRUCT(key ${key}, value ${value})`;
}

/** The type of a struct's field. It is empty where there is no such field. */
export function fieldType(type: string, field: string): string {
  const names = [`"${field.replaceAll('"', '""')}" `, `${field} `];
  for (const argument of argumentsOf('STRUCT', type)) {
    const name = names.find((one) => argument.startsWith(one));
    if (name) return argument.slice(name.length);
  }
  return '';
}

function argumentsOf(name: string, type: string): string[] {
  if (!type.startsWith(`${name}(`)) return [];
  const found: string[] = [];
  let [depth, current] = [0, ''];
  for (const [piece] of type.slice(name.length + 1, -1).matchAll(PIECE)) {
    if (piece === '(') depth++;
    if (piece === ')') depth--;
    if (piece !== ',' || depth > 0) current += piece;
    else {
      found.push(current.trim());
      current = '';
    }
  }
  return [...found, current.trim()];
}
