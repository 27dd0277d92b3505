/** The types that a query may name, besides DECIMAL(w,s), and lists and structs of these. */
const CASTABLE = new Set([
  ...['BOOLEAN', 'TINYINT', 'SMALLINT', 'INTEGER', 'BIGINT', 'HUGEINT', 'UTINYINT', 'USMALLINT', 'UINTEGER', 'UBIGINT'],
  ...[
    'FLOAT',
    'DOUBLE',
    'VARCHAR',
    'BLOB',
    'UUID',
    'DATE',
    'TIME',
    'TIMESTAMP',
    'TIMESTAMP WITH TIME ZONE',
    'INTERVAL',
    'JSON',
  ],
]);

export const TIMESTAMP_TZ = 'TIMESTAMP WITH TIME ZONE';

export interface DecimalShape {
  readonly width: number;
  readonly scale: number;
}

export function decimalShape(type: string): DecimalShape | undefined {
  const match = /^DECIMAL\((\d+),(\d+)\)$/.exec(type);
  return match ? { width: Number(match[1]), scale: Number(match[2]) } : undefined;
}

/** The type of a list's items. Undefined if it is no list. */
export function itemType(type: string): string | undefined {
  return /^(.+)\[\d*\]$/s.exec(type)?.[1];
}

/** The fields of a struct, from its type as the engine writes it. Undefined if it is no struct. */
export function structFields(type: string): { name: string; type: string }[] | undefined {
  const inner = /^STRUCT\((.*)\)$/s.exec(type)?.[1];
  if (inner === undefined) return undefined;
  const fields = [''];
  let depth = 0;
  for (const [part] of inner.matchAll(/"[^"]*"|'[^']*'|[^]/g)) {
    depth += Number(part === '(') - Number(part === ')');
    fields.push(part === ',' && depth === 0 ? '' : `${fields.pop()}${part}`);
  }
  return fields.map((field) => {
    const [, name = '', rest = ''] = /^((?:"[^"]*")+|\S+) (.*)$/s.exec(field.trim()) ?? [];
    return { name, type: rest };
  });
}

export function isCastable(type: string): boolean {
  if (type.endsWith('[]')) return isCastable(type.slice(0, -2));
  const decimal = decimalShape(type);
  return decimal ? decimal.width >= 1 && decimal.width <= 38 && decimal.scale <= decimal.width : CASTABLE.has(type);
}
