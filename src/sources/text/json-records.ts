import { MAX_ROW_CHARACTERS } from './row-splitter.js';

/** Splits JSON text into the texts of its records: its lines, or the items of the one array that it is. */
export class JsonRecords {
  /** Known once the text has begun. */
  private isArray: boolean | undefined;
  private rest = '';
  /** How much of `rest` has been scanned. */
  private scanned = 0;
  private depth = 0;
  private inText = false;
  private isClosed = false;

  /** What a message calls a record. */
  get unit(): string {
    return this.isArray ? 'Item' : 'Line';
  }

  /** The records that `text` completes. One that has grown too long is given as it is, for the reader to refuse. */
  split(text: string): string[] {
    this.rest += text;
    if (this.isArray === undefined && /\S/.test(text)) this.isArray = this.rest.trimStart().startsWith('[');
    const records = this.isArray ? this.items() : this.lines();
    return this.rest.length > MAX_ROW_CHARACTERS ? [...records, this.rest] : records;
  }

  /** What is left at the end. Of an array that is not closed, it is never a whole object. */
  end(): string {
    return this.isArray && (!this.isClosed || this.rest.trim() !== '') ? `[${this.rest}` : this.rest;
  }

  private lines(): string[] {
    const lines = this.rest.split(/\n|\r(?=[^\n])/);
    this.rest = lines.pop() ?? '';
    return lines;
  }

  private items(): string[] {
    const { rest } = this;
    const items: string[] = [];
    let [start, at] = [0, this.scanned];
    for (; at < rest.length && !this.isClosed; at++) {
      const char = rest[at];
      if (char === '"') this.inText = !this.inText;
      else if (this.inText) at += char === '\\' ? 1 : 0;
      else if (char === '[' || char === '{') start = this.depth++ === 0 ? at + 1 : start;
      else if (char === ']' || char === '}') this.isClosed = --this.depth === 0;
      if (this.isClosed || (char === ',' && this.depth === 1 && !this.inText)) {
        items.push(rest.slice(start, at));
        start = at + 1;
      }
    }
    [this.rest, this.scanned] = [rest.slice(start), at - start];
    return items;
  }
}
