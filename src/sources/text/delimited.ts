import { HALF_WRITTEN } from '../bytes.js';
import type { Reading } from '../reading.js';
import { shown } from '../shown.js';
import { isBlank, usualWidth } from './cells.js';
import { likelyHeader } from './header.js';
import { afterPreamble } from './preamble.js';
import { Malformed } from './quoting.js';
import { BadQuote, type QuoteSigns, type Quoting, RowSplitter, type TextRow } from './row-splitter.js';

const SEPARATORS = ['\t', ';', '|', ','];
const HEAD_CHARACTERS = 200_000;
const HEAD_ROWS = 500;

/** Excel's way to name the separator, on a line of its own. */
const SEPARATOR_LINE = /^"?sep=(.)"?(?=[\r\n])/i;

function sampleOf(head: string, isWhole: boolean, separator: string, quoting: Quoting): TextRow[] {
  const rows: TextRow[] = [];
  try {
    new RowSplitter(separator, false, quoting).split(head, isWhole, rows);
  } catch (error) {
    if (!(error instanceof BadQuote)) throw error;
  }
  return rows.slice(0, HEAD_ROWS);
}

/** The separator that splits the header, and most rows after it, into the same number of cells. */
function detectSeparator(head: string, isWhole: boolean, quoting: Quoting): string {
  const scored = SEPARATORS.map((separator) => {
    const sample = sampleOf(head, isWhole, separator, quoting);
    const rows = afterPreamble(sample);
    const header = likelyHeader(sample);
    const width = header?.cells.length ?? 0;
    const alike = rows.filter(({ cells }) => cells.length === width).length;
    const splits = width > 1 && (usualWidth(rows) > 1 || header === rows[0]);
    // Details above the table may split at another sign, in more lines than a small table has.
    const reachesEnd = splits && alike > 1 && rows.at(-1)?.cells.length === width;
    return { separator, width, alike: splits ? alike : 0, reachesEnd: Number(reachesEnd) };
  });
  const [best] = scored.sort((a, b) => b.reachesEnd - a.reachesEnd || b.alike - a.alike || b.width - a.width);
  return best !== undefined && best.alike > 0 ? best.separator : ',';
}

/** Whether the writer put a space at every separator, as in `id, name`, which shows in the header and the rows alike. */
function isPadded(sample: readonly TextRow[], separator: string): boolean {
  const header = likelyHeader(sample);
  const rows = sample.filter((row) => !isBlank(row) && row.line >= (header?.line ?? 0));
  const padded = ({ cells }: TextRow): boolean => cells.some((cell) => cell !== cell.trim());
  return separator !== ' ' && header !== undefined && padded(header) && rows.filter(padded).length > rows.length / 2;
}

/** The rows of a CSV or TSV file, in batches. */
export async function* delimitedRows(
  texts: AsyncIterable<string>,
  file: string,
  { settings, report }: Reading,
  quoting: Quoting,
  signs?: QuoteSigns,
): AsyncGenerator<TextRow[]> {
  let head = '';
  let splitter: RowSplitter | undefined;
  const start = (isWhole: boolean): TextRow[] => {
    const named = SEPARATOR_LINE.exec(head)?.[1];
    head = head.replace(SEPARATOR_LINE, '');
    const stated = settings.separator === '\\t' ? '\t' : settings.separator;
    const separator = stated ?? named ?? (settings.format === 'tsv' ? '\t' : detectSeparator(head, isWhole, quoting));
    report.setting('separator', separator);
    if (quoting !== 'standard') report.setting('quoting', quoting);
    const trims = isPadded(sampleOf(head, isWhole, separator, quoting), separator);
    splitter = new RowSplitter(separator, trims, quoting, signs);
    return splitter.split(head, isWhole);
  };
  try {
    for await (const text of texts) {
      if (splitter) yield splitter.split(text, false);
      else if ((head += text).length >= HEAD_CHARACTERS) yield start(false);
    }
    yield splitter ? splitter.split('', true) : start(true);
  } catch (error) {
    if (!(error instanceof BadQuote)) throw error;
    const cut = error.problem.includes('closed') ? ` ${HALF_WRITTEN}` : '';
    throw new Malformed(
      `Line ${error.line} of ${shown(file)} ${error.problem}.`,
      `Put such a cell in quotes, and write each quote inside it twice, or state \`quoting: none\` or \`quoting: backslash\`.${cut}`,
    );
  }
}
