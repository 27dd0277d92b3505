import { SourceError } from '../source.js';
import { bytesOf } from '../bytes.js';
import { mergeNames } from '../column-names.js';
import type { InputFile } from '../find-files.js';
import type { Format } from '../formats.js';
import type { Copy } from '../manifest.js';
import type { Reading } from '../reading.js';
import { Report } from '../report.js';
import { warnOfTexts } from '../types/warnings.js';
import { inferTypes } from '../types/infer.js';
import { decode } from './decode.js';
import { delimitedRows } from './delimited.js';
import { jsonLines } from './json-lines.js';
import { type Attempt, withDetectedQuoting } from './quoting.js';
import type { QuoteSigns, Quoting } from './row-splitter.js';
import { ScratchCsv } from './scratch-csv.js';
import { type Batch, tableRows, TotalsFound } from './table-rows.js';
import { columnar, writeTyped } from './wide-table.js';

type TextFile = InputFile & { readonly format: Format };

/** Adds one file's rows to `stage`, and gives the report of the reading that was kept. */
async function stageFile(
  file: TextFile,
  { settings, converter }: Reading,
  stage: ScratchCsv,
  onRead: (bytes: number) => void,
): Promise<Report> {
  const undo = stage.checkpoint();
  type Batches = (reading: Reading, totals: ReadonlySet<number> | undefined) => AsyncIterable<Batch>;
  async function read(batches: Batches, totals?: ReadonlySet<number>): Promise<Attempt> {
    const report = new Report([]);
    try {
      for await (const batch of batches({ settings, converter, report }, totals)) {
        converter.options.signal.throwIfAborted();
        await stage.add(file.name, batch);
      }
      return { report, undo };
    } catch (error) {
      await undo();
      if (error instanceof TotalsFound) return read(batches, error.lines);
      throw error;
    }
  }

  if (file.format === 'xlsx') {
    const { sheetTable } = await import('../xlsx/sheet-rows.js');
    return (await read((reading, totals) => sheetTable(file, reading, onRead, totals))).report;
  }
  const texts = (reading: Reading): AsyncIterable<string> => decode(bytesOf(file, onRead), file.name, reading);
  if (file.format === 'jsonl') {
    return (await read((reading) => jsonLines(texts(reading), file.name, settings.decimal_separator ?? '.'))).report;
  }
  const readWith = (quoting: Quoting, signs?: QuoteSigns): Promise<Attempt> =>
    read((reading, totals) =>
      tableRows(
        delimitedRows(texts(reading), file.name, reading, quoting, signs),
        file.name,
        reading,
        'refuse',
        totals,
      ),
    );
  return (await (settings.quoting ? readWith(settings.quoting) : withDetectedQuoting(file.name, readWith))).report;
}

/** Converts files whose cells are text into one typed Parquet copy. */
export async function readText(files: readonly TextFile[], reading: Reading): Promise<Copy> {
  const { converter, report, settings } = reading;
  const stage = new ScratchCsv(converter);
  const total = files.reduce((sum, { bytes }) => sum + bytes, 0);
  let done = 0;
  for (const file of files) {
    const onRead = (bytes: number): void => converter.options.onProgress('reading', (done + bytes) / total);
    report.absorb(await stageFile(file, reading, stage, onRead));
    done += file.bytes;
  }
  const names = mergeNames(stage.files, reading);
  const relation = await columnar(stage.relation(names, settings), names.length, converter);
  const columns = names.length > 0 ? await inferTypes(names, relation, reading) : [];
  report.requireColumns(columns.length);
  const { copy, path, rows } = await writeTyped(
    columns.map(({ expression }) => expression),
    relation,
    converter,
  );
  if (rows !== stage.rows) {
    throw new SourceError(`Only ${rows} of ${stage.rows} rows were converted.`, 'Report this as a bug in Anteroom.');
  }
  await warnOfTexts(columns, path, reading);
  return { copy, columns: columns.map(({ name, type }) => ({ name, type })), report: report.finish(rows) };
}
