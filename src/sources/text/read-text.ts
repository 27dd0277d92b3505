import { SourceError } from '../source.js';
import { bytesOf } from '../bytes.js';
import { mergeNames } from '../column-names.js';
import type { InputFile } from '../find-files.js';
import type { Format } from '../formats.js';
import type { Copy } from '../manifest.js';
import type { Reading } from '../reading.js';
import { warnOfStraySpaces } from '../types/warnings.js';
import { inferTypes } from '../types/infer.js';
import { decode } from './decode.js';
import { delimitedRows } from './delimited.js';
import { jsonLines } from './json-lines.js';
import { ScratchCsv } from './scratch-csv.js';
import { type Batch, tableRows } from './table-rows.js';

type TextFile = InputFile & { readonly format: Format };

async function* batchesOf(
  file: TextFile,
  reading: Reading,
  onRead: (bytes: number) => void,
): AsyncGenerator<Batch, void> {
  if (file.format === 'xlsx') {
    const { sheetRows } = await import('../xlsx/sheet-rows.js');
    return yield* tableRows(sheetRows(file, reading, onRead), file.name, reading, 'pad');
  }
  const texts = decode(bytesOf(file, onRead), file.name, reading);
  if (file.format === 'jsonl') return yield* jsonLines(texts, file.name, reading.settings.decimal_separator ?? '.');
  yield* tableRows(delimitedRows(texts, file.name, reading), file.name, reading, 'refuse');
}

/** Converts files whose cells are text into one typed Parquet copy. */
export async function readText(files: readonly TextFile[], reading: Reading): Promise<Copy> {
  const { converter, report, settings } = reading;
  const stage = new ScratchCsv(converter);
  const total = files.reduce((sum, { bytes }) => sum + bytes, 0);
  let done = 0;
  for (const file of files) {
    const onRead = (bytes: number): void => converter.options.onProgress('reading', (done + bytes) / total);
    for await (const batch of batchesOf(file, reading, onRead)) {
      converter.options.signal.throwIfAborted();
      await stage.add(file.name, batch);
    }
    done += file.bytes;
  }
  const names = mergeNames(stage.files, reading);
  const relation = stage.relation(names, settings);
  const columns = names.length > 0 ? await inferTypes(names, relation, reading) : [];
  report.requireColumns(columns.length);
  const { copy, path, rows } = await converter.writeCopy(
    columns.map(({ expression }) => expression),
    relation,
  );
  if (rows !== stage.rows) {
    throw new SourceError(`Only ${rows} of ${stage.rows} rows were converted.`, 'Report this as a bug in Anteroom.');
  }
  await warnOfStraySpaces(columns, path, reading);
  return { copy, columns: columns.map(({ name, type }) => ({ name, type })), report: report.finish(rows) };
}
