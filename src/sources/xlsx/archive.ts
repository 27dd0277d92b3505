import { SaxesParser } from 'saxes';
import yauzl from 'yauzl';

/** Gets each element by its name without a namespace prefix. */
export interface XmlVisitor {
  open?(name: string, attributes: Readonly<Record<string, string | undefined>>): void;
  /** `text` is what stood directly before the closing tag. */
  close?(name: string, text: string): void;
}

/** A part may unpack to this many times the file's size. Real sheets reach about 20. */
const MAX_GROWTH = 200;
const MAX_TEXT = 10_000_000;

const local = (name: string): string => name.slice(name.indexOf(':') + 1);

/** The zip file of XML parts that a workbook is. */
export class Archive {
  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly entries: ReadonlyMap<string, yauzl.Entry>,
  ) {}

  static async open(path: string): Promise<Archive> {
    const zip = await yauzl.openPromise(path, { autoClose: false });
    const entries = new Map<string, yauzl.Entry>();
    try {
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName, entry);
    } catch (error) {
      zip.close();
      throw error;
    }
    return new Archive(zip, entries);
  }

  sizeOf(part: string): number | undefined {
    return this.entries.get(part)?.uncompressedSize;
  }

  /** Visits a part, pausing after each chunk with the share that is done. */
  async *walk(part: string, visitor: XmlVisitor): AsyncGenerator<number> {
    const entry = this.entryOf(part);
    const parser = new SaxesParser();
    let text = '';
    let sinceTag = 0;
    parser.on('text', (more) => (text += more));
    parser.on('cdata', (more) => (text += more));
    parser.on('opentag', ({ name, attributes }) => {
      [text, sinceTag] = ['', 0];
      visitor.open?.(local(name), attributes);
    });
    parser.on('closetag', ({ name }) => visitor.close?.(local(name), text));
    const decoder = new TextDecoder('utf-8', { fatal: true });
    let done = 0;
    for await (const chunk of await this.zip.openReadStreamPromise(entry)) {
      const bytes = chunk as Buffer;
      if ((sinceTag += bytes.length) > MAX_TEXT) throw new Error('a cell is too long');
      parser.write(decoder.decode(bytes, { stream: true }));
      yield (done += bytes.length) / entry.uncompressedSize;
    }
    parser.close();
  }

  async read(part: string, visitor: XmlVisitor): Promise<void> {
    const steps = this.walk(part, visitor);
    while (!(await steps.next()).done);
  }

  /** The first group of each match in a part. A match must be ASCII, and lie within one tag. */
  async search(part: string, pattern: RegExp): Promise<string[]> {
    const found: string[] = [];
    let rest = '';
    for await (const chunk of await this.zip.openReadStreamPromise(this.entryOf(part))) {
      const text = rest + (chunk as Buffer).toString('latin1');
      const end = text.lastIndexOf('>') + 1;
      for (const [, group = ''] of text.slice(0, end).matchAll(pattern)) found.push(group);
      rest = text.slice(end).slice(-1000);
    }
    return found;
  }

  close(): void {
    this.zip.close();
  }

  private entryOf(part: string): yauzl.Entry {
    const entry = this.entries.get(part);
    if (entry === undefined) throw new Error(`it has no ${part}`);
    if (entry.uncompressedSize > MAX_TEXT + MAX_GROWTH * this.zip.fileSize) throw new Error('it unpacks too far');
    return entry;
  }
}
