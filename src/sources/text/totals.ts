import { isFilled } from './cells.js';
import type { TextRow } from './row-splitter.js';

const WORD =
  '(?:(?:grand|sub|sous|overall|report|account)[- ]?)?' +
  '(?:totals?|totaal|totale|totales|totalt|totaux|total g[eé]n[eé]ral|sum|summe|summa|suma|zwischensumme|' +
  'gesamt(?:summe|ergebnis)?|insgesamt|razem|celkem|yhteensä|toplam|итого|всего|合計|合计|総計|总计|小計|小计|합계)';

/** `Total`, `Total: Campaigns` and `Total (12)`, which are seldom the name of a thing. */
const LABEL = new RegExp(`^[\\s*=-]*${WORD}(?:[\\s*=.-]*$|\\s*[:：(]|\\s+(?:[-–—]|for|of|all)\\s)`, 'iu');
/** `North Total`, `Total sales` and `All`, which may be: `Total Wine` is a shop. */
const HINT = new RegExp(`^\\s*(?:${WORD}\\s|(?:all|overall)(?:\\s|$))|\\s${WORD}:?\\s*$`, 'iu');
const HAS_WORD = /tota|sum|gesamt|^\s*(?:over)?all\b|razem|celkem|yhteens|toplam|итого|всего|[計计계]/i;

/** A label stands among a row's first cells. */
const LABEL_CELLS = 3;
/** Reports with totals are small, so a file's numbers are added up only this far. */
const MAX_SUMMED_CELLS = 300_000;

/** Each column's sum over some rows. */
class Sums {
  rows = 0;
  values: number[] = [];

  add(numbers: readonly number[]): void {
    this.rows++;
    numbers.forEach((value, at) => (this.values[at] = (this.values[at] ?? 0) + (value || 0)));
  }

  copy(): Sums {
    return Object.assign(new Sums(), { rows: this.rows, values: [...this.values] });
  }
}

interface Suspect {
  readonly line: number;
  /** Its place among the table's rows, from 0. */
  readonly index: number;
  readonly sign: 'label' | 'hint' | 'blank';
  /** The label is the first thing in the row. */
  readonly leads: boolean;
  readonly hasGaps: boolean;
  readonly numbers: readonly number[];
  /** The runs of rows that it may be the total of. */
  readonly runs: Sums[];
}

export interface TotalRow {
  readonly line: number;
  /** Without this, only its label or only its numbers speak for it. */
  readonly isLikely: boolean;
  /** How many rows there are from it to the end, if all of them are totals. */
  readonly fromEnd: number | undefined;
}

/** A quick test, since it is made of every row. Numbers, dates and hashes fail it by their first sign or their length. */
function mayBeLabel(cell: string): boolean {
  const isCode = cell.length > 20 || (cell >= '0' && cell < ':');
  return cell.length <= 80 && (!isCode || cell.includes(' ')) && HAS_WORD.test(cell);
}

function numberIn(cell: string): number {
  if (/^-?\d+(\.\d+)?$/.test(cell)) return Number(cell);
  const [, minus, digits] = /^[\p{Sc}\s]*([-−]?)\p{Sc}?(\d[\d.,'\s]*)\p{Sc}?\s*$/u.exec(cell) ?? [];
  if (digits === undefined) return NaN;
  const bare = digits.replace(/['\s]/g, '');
  const plain = /,(\d\d?|\d{4,})$/.test(bare) ? bare.replaceAll('.', '').replace(',', '.') : bare.replaceAll(',', '');
  return Number(plain) * (minus ? -1 : 1);
}

/** Amounts are often rounded to cents after they were added up. */
function isEqual(value: number, sum: number): boolean {
  return Math.abs(value - sum) <= (value % 1 || sum % 1 ? 0.011 : 0);
}

/** How well a row's numbers are the sums of a run. 1 + 2 = 3 happens by chance in any column of ids. */
function agreement(
  { numbers }: Pick<Suspect, 'numbers'>,
  { rows, values }: Pick<Sums, 'rows' | 'values'>,
): 'none' | 'slight' | 'clear' {
  const given = numbers.flatMap((value, at) => (value ? [{ value, sum: values[at] ?? 0 }] : []));
  const equal = given.filter(({ value, sum }) => isEqual(value, sum)).length;
  if (equal === 0) return 'none';
  return 2 * equal >= given.length && rows > 1 && rows + equal > 3 ? 'clear' : 'slight';
}

/** Watches a table's rows for those that add up others, which would count twice in every sum. */
export class TotalsFinder {
  private readonly suspects: Suspect[] = [];
  private readonly all = new Sums();
  private run = new Sums();
  private rows = 0;
  private cells = 0;
  private blankStarts = 0;
  /** The first and the last row that was summed. */
  private edges: Pick<Suspect, 'line' | 'index' | 'numbers'>[] = [];

  take(row: TextRow): void {
    const { line, cells } = row;
    const isSummed = (this.cells += cells.length) <= MAX_SUMMED_CELLS;
    const sign = this.signOf(row);
    const numbers = isSummed ? cells.map(numberIn) : [];
    const index = this.rows++;
    if (sign === undefined || (sign !== 'label' && !isSummed)) {
      if (!isSummed) return;
      for (const sums of [this.all, this.run]) sums.add(numbers);
      this.edges[Math.min(index, 1)] = { line, index, numbers };
      return;
    }
    const [above, below] = [this.run, new Sums()];
    const leads = row.total !== undefined || LABEL.test(cells.find((cell) => /[\p{L}\d]/u.test(cell)) ?? '');
    const runs = isSummed ? [above, below, this.all.copy(), this.all] : [];
    this.suspects.push({ line, index, sign, leads, numbers, runs, hasGaps: !cells.every(isFilled) });
    this.run = below;
  }

  /** With `endIsSettled`, the provider has said where the data ends, so a last row needs more than its label. */
  finish(endIsSettled: boolean): TotalRow[] {
    const labels = this.suspects.filter(({ sign }) => sign === 'label').length;
    let tail = 0;
    const found = this.suspects.toReversed().flatMap((suspect): TotalRow[] => {
      const { line, index, sign, leads, hasGaps } = suspect;
      const agreements = suspect.runs.map((run) => agreement(suspect, run));
      const isLast = index === this.rows - tail - 1;
      const isEdge = isLast || index === 0;
      const adds = agreements.includes('clear');
      const nearlyAdds = adds || agreements.includes('slight');
      if (sign === 'blank' ? !(adds && isEdge && this.blankStarts === 1) : sign === 'hint' && !nearlyAdds) return [];
      const standsOut = isLast ? !endIsSettled && (leads || hasGaps) : index === 0 && labels === 1 && hasGaps;
      const isLikely = adds || (sign === 'label' && (standsOut || (nearlyAdds && ((isEdge && leads) || hasGaps))));
      return [{ line, isLikely, fromEnd: isLast ? ++tail : undefined }];
    });
    return found.length > 0 ? found.reverse() : this.unlabelled();
  }

  /** A first or last row that adds up the others under any label, as in a language that is not known here. */
  private unlabelled(): TotalRow[] {
    const { rows, values } = this.all;
    if (rows < 3 || this.cells > MAX_SUMMED_CELLS) return [];
    return this.edges.flatMap(({ line, index, numbers }) => {
      const isLast = index === this.rows - 1;
      const others = { rows: rows - 1, values: values.map((sum, at) => sum - (numbers[at] || 0)) };
      const isLarge = numbers.some((value, at) => value >= 10 && isEqual(value, others.values[at] ?? 0));
      const adds = (isLast || index === 0) && isLarge && agreement({ numbers }, others) === 'clear';
      return adds ? [{ line, isLikely: false, fromEnd: isLast ? 1 : undefined }] : [];
    });
  }

  private signOf({ cells, total }: TextRow): Suspect['sign'] | undefined {
    if (total !== undefined) return 'label';
    let sign: Suspect['sign'] | undefined;
    for (let at = 0, seen = 0; at < cells.length && seen < LABEL_CELLS; at++) {
      const cell = cells[at] ?? '';
      if (cell !== '') seen++;
      if (!mayBeLabel(cell)) continue;
      if (LABEL.test(cell)) return 'label';
      if (HINT.test(cell)) sign = 'hint';
    }
    if (sign !== undefined || cells[0] !== '') return sign;
    return ++this.blankStarts === 1 ? 'blank' : undefined;
  }
}
