import { posix } from 'node:path';
import type { Archive, XmlVisitor } from './archive.js';
import { type NumberKind, numberKind, unescaped } from './cell-text.js';

export interface Sheet {
  readonly name: string;
  readonly part: string;
  readonly hidden: boolean;
}

/** What a workbook's cells refer to. */
export interface Workbook {
  readonly sheets: readonly Sheet[];
  readonly strings: readonly string[];
  /** By a cell's style number. */
  readonly kinds: readonly NumberKind[];
  readonly from1904: boolean;
}

/** All of a workbook's distinct texts are held in memory, outside DuckDB's limit. */
const MAX_STRING_BYTES = 256_000_000;

/** Gathers the runs of a rich text, without the phonetic guides beside them. */
export class RichText implements XmlVisitor {
  private text = '';
  private isGuide = false;

  open(name: string): void {
    if (name === 'rPh') this.isGuide = true;
  }

  close(name: string, text: string): void {
    if (name === 'rPh') this.isGuide = false;
    if (name === 't' && !this.isGuide) this.text += text;
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return unescaped(text);
  }
}

async function readStrings(archive: Archive, part: string): Promise<string[]> {
  if ((archive.sizeOf(part) ?? 0) > MAX_STRING_BYTES) throw new Error('it holds more than 256 MB of text');
  const strings: string[] = [];
  const rich = new RichText();
  await archive.read(part, {
    open: (name) => rich.open(name),
    close: (name, text) => (name === 'si' ? strings.push(rich.take()) : rich.close(name, text)),
  });
  return strings;
}

async function readKinds(archive: Archive, part: string): Promise<NumberKind[]> {
  const codes = new Map<string | undefined, string | undefined>();
  const kinds: NumberKind[] = [];
  let section = '';
  await archive.read(part, {
    open(name, { numFmtId, formatCode }) {
      if (['numFmts', 'cellXfs', 'cellStyleXfs', 'dxfs'].includes(name)) section = name;
      if (name === 'numFmt' && section === 'numFmts') codes.set(numFmtId, formatCode);
      if (name === 'xf' && section === 'cellXfs') kinds.push(numberKind(Number(numFmtId), codes.get(numFmtId)));
    },
  });
  return kinds;
}

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const parts = new Map<string | undefined, { type: string; part: string }>();
  await archive.read('xl/_rels/workbook.xml.rels', {
    open: (_, { Id, Type = '', Target = '' }) =>
      parts.set(Id, { type: posix.basename(Type), part: posix.resolve('/xl', Target).slice(1) }),
  });
  const sheets: Sheet[] = [];
  let from1904 = false;
  await archive.read('xl/workbook.xml', {
    open(element, { name = '', state = 'visible', date1904, ...others }) {
      if (element === 'workbookPr' && (date1904 === '1' || date1904 === 'true')) from1904 = true;
      const target = parts.get(Object.entries(others).find(([key]) => key.endsWith(':id'))?.[1]);
      if (element !== 'sheet' || target?.type !== 'worksheet') return;
      sheets.push({ name, part: target.part, hidden: state !== 'visible' });
    },
  });
  const partOf = (type: string): string | undefined => [...parts.values()].find((it) => it.type === type)?.part;
  const [strings, styles] = [partOf('sharedStrings'), partOf('styles')];
  return {
    sheets,
    from1904,
    strings: strings !== undefined && archive.sizeOf(strings) ? await readStrings(archive, strings) : [],
    kinds: styles !== undefined && archive.sizeOf(styles) ? await readKinds(archive, styles) : [],
  };
}
