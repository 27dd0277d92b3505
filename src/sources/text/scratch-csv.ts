import { appendFile, truncate } from 'node:fs/promises';
import { fold } from '../../common/names.js';
import type { ReadSettings } from '../../resources/read-settings.js';
import { partitionsOf } from '../partitions.js';
import { literal } from '../quote.js';
import type { Converter } from '../converter.js';
import { MAX_ROW_CHARACTERS } from './row-splitter.js';
import type { Batch } from './table-rows.js';

const NEEDS_QUOTES = /[",\r\n]/;

/** A character takes three bytes at most, and a line may overrun its limit by a chunk before that is noticed. */
const MAX_LINE_BYTES = 4 * MAX_ROW_CHARACTERS;

function field(cell: string): string {
  return NEEDS_QUOTES.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

/** Rows of any text format on their way into DuckDB: strict UTF-8 CSV, in one scratch file for each set of columns. */
export class ScratchCsv {
  rows = 0;
  private readonly parts = new Map<string, { path: string; keys: readonly string[]; bytes: number }>();
  private readonly namesByFile = new Map<string, readonly string[]>();

  constructor(private readonly converter: Converter) {}

  /** Each file's columns, with those of its partition directories. */
  get files(): { file: string; names: readonly string[] }[] {
    return [...this.namesByFile].map(([file, names]) => ({ file, names }));
  }

  /** Within a file, a later batch has at least the columns of an earlier one. */
  async add(file: string, batch: Batch): Promise<void> {
    const partitions = partitionsOf(file, batch.names);
    const names = [...batch.names, ...partitions.map(({ name }) => name)];
    this.namesByFile.set(file, names);
    if (batch.rows.length === 0) return;
    const keys = names.map(fold);
    const part = this.parts.get(keys.join('\n')) ?? { path: this.converter.scratchFile('csv'), keys, bytes: 0 };
    this.parts.set(keys.join('\n'), part);
    // The last cell is a filler, so that a row of one NULL is not an empty line.
    const ending = `${partitions.map(({ value }) => `${field(value)},`).join('')}0\n`;
    let text = '';
    for (const row of batch.rows) {
      for (const cell of row) text += `${field(cell)},`;
      text += ending;
    }
    const bytes = Buffer.from(text);
    await appendFile(part.path, bytes, { mode: 0o600 });
    part.bytes += bytes.length;
    this.rows += batch.rows.length;
  }

  /** Gives the function that takes back whatever is added from now on. */
  checkpoint(): () => Promise<void> {
    const { rows } = this;
    const sizes = new Map([...this.parts].map(([key, { bytes }]) => [key, bytes]));
    return async () => {
      this.rows = rows;
      for (const [key, part] of this.parts) {
        await truncate(part.path, (part.bytes = sizes.get(key) ?? 0));
        if (part.bytes === 0) this.parts.delete(key);
      }
    };
  }

  /** A relation of the named columns as text, called `t0`, `t1`, …. */
  relation(names: readonly string[], { null_values: stated, trim_spaces }: ReadSettings): string {
    const nullValues = stated ?? [];
    // Database dumps write NULL so. An empty `null_values` says that no text is NULL.
    const nullText = stated?.length === 0 ? '' : `, nullstr = ['', '\\N']`;
    const select = (keys: readonly string[]): string => {
      const cells = names.map((name, index) => {
        const at = keys.indexOf(fold(name));
        const cell = at < 0 ? 'NULL::VARCHAR' : trim_spaces ? `nullif(trim(f${at}), '')` : `f${at}`;
        const isNull = `trim(${cell}) IN (${nullValues.map(literal).join(', ')})`;
        return `${nullValues.length === 0 ? cell : `if(${isNull}, NULL, ${cell})`} AS t${index}`;
      });
      return `SELECT ${cells.join(', ')}`;
    };
    const selects = [...this.parts.values()].map(({ path, keys }) => {
      const columns = [...keys, 'filler'].map((_, index) => `f${index}: 'VARCHAR'`).join(', ');
      return `${select(keys)} FROM read_csv(${literal(path)}, columns = {${columns}}, auto_detect = false,
        header = false, delim = ',', quote = '"', escape = '"', new_line = '\\n', hive_partitioning = false${nullText},
        max_line_size = ${MAX_LINE_BYTES}, buffer_size = ${2 * MAX_LINE_BYTES})`;
    });
    return `(${selects.join(' UNION ALL ') || `${select([])} WHERE false`})`;
  }
}
