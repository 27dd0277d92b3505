import { counted } from '../../common/counts.js';
import { errorCode } from '../../common/errors.js';
import { listed, sameName } from '../../common/names.js';
import { SourceError } from '../source.js';
import { HALF_WRITTEN } from '../bytes.js';
import { firstLine } from '../errors.js';
import type { InputFile } from '../find-files.js';
import type { Reading } from '../reading.js';
import { shown } from '../shown.js';
import { isFilled } from '../text/cells.js';
import type { TextRow } from '../text/row-splitter.js';
import { type Batch, tableRows } from '../text/table-rows.js';
import { Archive } from './archive.js';
import { numberText, unescaped } from './cell-text.js';
import { MergedCells } from './merged-cells.js';
import { columnOf, mergedRanges, type Range, sumsItsColumn, totalsLines } from './ranges.js';
import { readWorkbook, RichText, type Sheet, type Workbook } from './workbook.js';

const MAX_COLUMNS = 16_384;

interface Stretch {
  readonly rows: TextRow[];
  readonly done: number;
  /** The formulas so far whose result the file does not hold. */
  readonly uncomputed: number;
}

async function* stretchesOf(archive: Archive, workbook: Workbook, sheet: Sheet, mark = '.'): AsyncGenerator<Stretch> {
  const rich = new RichText();
  const rows: TextRow[] = [];
  let row: TextRow = { line: 0, cells: [] };
  let cell = { column: -1, type: 'n', style: 0, stored: '', isFormula: false };
  let uncomputed = 0;
  const textOf = ({ type, stored, style }: typeof cell): string => {
    if (type === 'inlineStr') return rich.take();
    if (stored === '') return '';
    if (type === 's') return workbook.strings[Number(stored)] ?? '';
    if (type === 'b') return String(stored === '1');
    return type === 'n'
      ? numberText(stored, workbook.kinds[style] ?? 'plain', workbook.from1904, mark)
      : unescaped(stored);
  };
  const steps = archive.walk(sheet.part, {
    open(name, { r, t = 'n', s }) {
      if (name === 'row') [row, cell.column] = [{ line: Number(r) || row.line + 1, cells: [] }, -1];
      else if (name === 'f') cell.isFormula = true;
      else if (name !== 'c') rich.open(name);
      else
        cell = { column: r ? columnOf(r) : cell.column + 1, type: t, style: Number(s), stored: '', isFormula: false };
    },
    close(name, text) {
      if (name === 'v') cell.stored = text;
      else if (name === 'f' && sumsItsColumn(text, cell.column)) row.total = 'formula';
      else if (name === 'row') rows.push(row);
      else if (name !== 'c') rich.close(name, text);
      else {
        if (!(cell.column >= 0 && cell.column < MAX_COLUMNS)) throw new Error('a cell lies outside the sheet');
        if (cell.isFormula && cell.stored === '' && cell.type === 'n') uncomputed++;
        const value = textOf(cell);
        while (value !== '' && row.cells.length <= cell.column) row.cells.push('');
        if (value !== '') row.cells[cell.column] = value;
      }
    },
  });
  for await (const done of steps) yield { rows: rows.splice(0), done, uncomputed };
}

async function chooseSheet(archive: Archive, workbook: Workbook, file: string, stated?: string): Promise<Sheet> {
  const candidates = workbook.sheets.filter(({ name, hidden }) => (stated ? sameName(name.trim(), stated) : !hidden));
  const widths = new Map<Sheet, number>();
  for (const sheet of candidates.length > 1 ? candidates : []) {
    for await (const { rows } of stretchesOf(archive, workbook, sheet)) {
      const width = Math.min(2, Math.max(0, ...rows.map(({ cells }) => cells.filter(isFilled).length)));
      widths.set(sheet, Math.max(width, widths.get(sheet) ?? 0));
      if (width === 2) break;
    }
  }
  // A sheet of one column beside a wider table holds notes.
  const widest = Math.max(1, ...widths.values());
  const filled = candidates.filter((sheet) => widths.get(sheet) === widest);
  const chosen = filled[0] ?? candidates[0];
  if (chosen !== undefined && filled.length <= 1) return chosen;
  throw new SourceError(
    `${shown(file)} has ${chosen ? 'several sheets with data' : `no sheet ${stated ? shown(stated) : 'that is shown'}`}.`,
    `State \`sheet\`: one of ${listed(workbook.sheets.map(({ name }) => shown(name)))}.`,
  );
}

/** The table on a workbook's sheet as text, in batches. */
export async function* sheetTable(
  file: InputFile,
  reading: Reading,
  onRead: (bytes: number) => void,
  totals: ReadonlySet<number> | undefined,
): AsyncGenerator<Batch, void> {
  let merged: MergedCells | undefined;
  const rows = sheetRows(file, reading, onRead, (ranges) => (merged = new MergedCells(ranges, reading)));
  yield* tableRows(rows, file.name, reading, 'pad', totals);
  merged?.report(file.name, Number(reading.report.valuesOf('header_row').at(-1)));
}

async function* sheetRows(
  file: InputFile,
  { settings, report }: Reading,
  onRead: (bytes: number) => void,
  mergedFrom: (ranges: readonly Range[]) => MergedCells,
): AsyncGenerator<TextRow[]> {
  let archive: Archive | undefined;
  try {
    archive = await Archive.open(file.path);
    const workbook = await readWorkbook(archive);
    const sheet = await chooseSheet(archive, workbook, file.name, settings.sheet);
    report.setting('sheet', sheet.name);
    const others = workbook.sheets.filter((other) => other !== sheet).map(({ name }) => shown(name));
    if (others.length > 0) report.note(`Did not read the other sheets of ${shown(file.name)}: ${listed(others)}.`);
    const merged = mergedFrom(await mergedRanges(archive, sheet.part));
    const declared = await totalsLines(archive, sheet.part);
    for await (const { rows, done, uncomputed } of stretchesOf(archive, workbook, sheet, settings.decimal_separator)) {
      if (uncomputed > 0) {
        throw new SourceError(
          `${shown(file.name)} has at least ${counted(uncomputed, 'formula')} with no saved result.`,
          'Open it in a spreadsheet program and save it again.',
        );
      }
      for (const row of rows) {
        merged.fill(row);
        if (declared.has(row.line)) row.total = 'declared';
      }
      onRead(done * file.bytes);
      yield rows;
    }
  } catch (error) {
    if (error instanceof SourceError || /^E[A-Z]+$/.test(errorCode(error) ?? '')) throw error;
    throw new SourceError(
      `${shown(file.name)} is not a whole xlsx workbook: ${firstLine(error).replace(/\.$/, '')}.`,
      `Save it again as .xlsx or CSV. ${HALF_WRITTEN}`,
    );
  } finally {
    archive?.close();
  }
}
