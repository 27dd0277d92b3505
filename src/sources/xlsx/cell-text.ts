/** What a cell's number format says that its number is. A count is the width to which zeros pad it. */
export type NumberKind = 'plain' | 'date' | 'time' | number;

const DAY_MS = 86_400_000;

/** The formats that every workbook has are known by their ids alone. */
export function numberKind(id: number, code: string | undefined): NumberKind {
  if (code === undefined) {
    if ((id >= 18 && id <= 21) || id === 45 || id === 47) return 'time';
    return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'date' : 'plain';
  }
  if (/^0{2,40}$/.test(code)) return code.length;
  if (/\[[hms]+\]/i.test(code)) return 'plain';
  const bare = code.replace(/"[^"]*"|[\\_*].|\[[^[\]]*\]/g, '');
  if (/[dy]|mmm/i.test(bare)) return 'date';
  return /[hs]/i.test(bare) ? 'time' : 'plain';
}

/** A stored number as plain text: a date in ISO form, and an id with the zeros that the sheet shows before it. */
export function numberText(stored: string, kind: NumberKind, from1904: boolean, decimalMark: string): string {
  const value = Number(stored);
  if (stored.trim() === '' || !Number.isFinite(value)) return stored;
  if (kind === 'date' || kind === 'time') {
    // The 1900 system counts a 29 February 1900, which never was.
    const epoch = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, value < 60 ? 31 : 30);
    const moment = new Date(epoch + Math.round(value * DAY_MS));
    if (!(moment.getUTCFullYear() >= 1 && moment.getUTCFullYear() <= 9999)) return stored;
    const [day = '', clock = ''] = moment
      .toISOString()
      .replace(/(\.000)?Z$/, '')
      .split('T');
    if (kind === 'time' && value >= 0 && value < 1) return clock;
    return clock === '00:00:00' ? day : `${day} ${clock}`;
  }
  const text = /^-?\d+$/.test(stored) ? stored : String(value).replace('.', decimalMark);
  return typeof kind === 'number' && /^\d+$/.test(text) ? text.padStart(kind, '0') : text;
}

/** Workbooks write the characters that XML forbids as `_x000D_`. */
export function unescaped(text: string): string {
  const plain = text.replace(/_x([0-9A-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  return plain.replace(/\r\n?/g, '\n');
}
