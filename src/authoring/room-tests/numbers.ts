import { parseAllDocuments, visit } from 'yaml';

/** A number in one spelling, so that `1.50`, `15e-1` and `+1.5` are equal. Undefined for text that is no finite number. */
export function exactValue(written: string): string | undefined {
  const text = /^0(x[\da-f]+|o[0-7]+)$/i.test(written) ? BigInt(written).toString() : written;
  const match = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?$/i.exec(text);
  if (!match) return undefined;
  const [, sign, whole = '', fraction = '', exponent = '0'] = match;
  const digits = (whole + fraction).replace(/^0+/, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  if (end === 0) return '0';
  return `${sign === '-' ? '-' : ''}${digits.slice(0, end)}e${Number(exponent) - fraction.length + digits.length - end}`;
}

/** Whether text is a number that is too large or has too many digits to be kept as a double. */
export function isLongNumber(text: string): boolean {
  const exact = exactValue(text);
  if (exact === undefined) return false;
  return Math.abs(Number(text)) > Number.MAX_SAFE_INTEGER || exact !== exactValue(String(Number(text)));
}

/** The same YAML with each long number in quotes, so that parsing it rounds none. */
export function withLongNumbersQuoted(yaml: string): string {
  let [quoted, from] = ['', 0];
  for (const document of parseAllDocuments(yaml, { schema: 'core', uniqueKeys: false, prettyErrors: false })) {
    visit(document, {
      Scalar(_, { value, source = '', range }) {
        if (typeof value !== 'number' || !range || !isLongNumber(source)) return;
        quoted += `${yaml.slice(from, range[0])}"${source}"`;
        from = range[1];
      },
    });
  }
  return quoted + yaml.slice(from);
}
