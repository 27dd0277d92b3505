import type { DuckDBBlobValue, DuckDBDataChunk, DuckDBDecimalValue, DuckDBType, DuckDBValue } from '@duckdb/node-api';
import { Refusal } from '../../common/refusal.js';
import type { Cell, Row } from '../../common/table.js';
import { duckdb } from './duckdb.js';

// Results never follow the machine's time zone.
duckdb.DuckDBTimestampTZValue.timezoneOffsetInMinutes = 0;

const CHARACTERS = { scalar: 8, batch: 1_000_000, row: 16_000_000 };

function fromDouble(value: number): Cell {
  return Number.isFinite(value) ? value + 0 : String(value);
}

function fromBigInt(value: bigint): Cell {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value.toString();
}

/** The shortest decimal that is this float, so that 0.1 does not become 0.10000000149. */
function fromFloat(value: number): Cell {
  for (let digits = 1; digits < 10 && Number.isFinite(value); digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short + 0;
  }
  return fromDouble(value);
}

/** A double keeps any 15 digits. */
function fromDecimal(decimal: DuckDBDecimalValue): Cell {
  const digits = (decimal.value < 0n ? -decimal.value : decimal.value).toString().replace(/0+$/, '');
  const written = decimal.toString();
  const value = Number(written);
  const isExact =
    digits.length <= 15 || String(value) === (decimal.scale > 0 ? written.replace(/\.?0*$/, '') : written);
  return isExact && Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : written;
}

/** The library leaves a backslash as it is, so that two blobs could print alike. */
function fromBlob({ bytes }: DuckDBBlobValue): Cell {
  const escaped = (byte: string): string => `\\x${Buffer.from(byte, 'latin1').toString('hex').toUpperCase()}`;
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/[^ -~]|["'\\]/g, escaped);
}

function toCell(value: DuckDBValue): Cell {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return fromDouble(value);
  if (typeof value === 'bigint') return fromBigInt(value);
  if (value instanceof duckdb.DuckDBDecimalValue) return fromDecimal(value);
  if (value instanceof duckdb.DuckDBBlobValue) return fromBlob(value);
  if (value instanceof duckdb.DuckDBDateValue && !value.isFinite) return value.days > 0 ? 'infinity' : '-infinity';
  if (value instanceof duckdb.DuckDBListValue || value instanceof duckdb.DuckDBArrayValue)
    return value.items.map(toCell);
  if (value instanceof duckdb.DuckDBMapValue)
    return value.entries.map((entry) => ({ key: toCell(entry.key), value: toCell(entry.value) }));
  if (value instanceof duckdb.DuckDBStructValue) {
    return Object.fromEntries(Object.entries(value.entries).map(([name, field]) => [name, toCell(field)]));
  }
  return value.toString();
}

function charactersIn(cell: Cell): number {
  if (typeof cell === 'string') return cell.length;
  if (typeof cell !== 'object' || cell === null) return CHARACTERS.scalar;
  return Object.values<Cell>(cell).reduce((sum: number, item) => sum + charactersIn(item) + 1, 0);
}

/** A chunk's rows, in batches of a bounded size. Its 2,048 rows could be more than the JavaScript heap holds. */
export function* batchesOf(chunk: DuckDBDataChunk, types: readonly DuckDBType[]): Generator<Row[], undefined> {
  const { rowCount } = chunk;
  const isFloat = types.map(({ typeId }) => typeId === duckdb.DuckDBTypeId.FLOAT);
  for (let start = 0; start < rowCount;) {
    // A vector remembers each value that it has decoded, so each batch reads a slice of its own.
    const vectors = types
      .map((_, index) => chunk.getColumnVector(index))
      .map((all) => (start === 0 ? all : all.slice(start, rowCount - start)));
    const rows: Row[] = [];
    for (let size = 0; size < CHARACTERS.batch && start < rowCount; start++) {
      let width = 0;
      const row = vectors.map((vector, index) => {
        const value = vector.getItem(rows.length);
        const cell = isFloat[index] && typeof value === 'number' ? fromFloat(value) : toCell(value);
        if ((width += charactersIn(cell)) <= CHARACTERS.row) return cell;
        const message = `A row of the result is longer than the limit of ${CHARACTERS.row} characters.`;
        throw new Refusal('LIMIT_EXCEEDED', message, 'Select fewer columns, or shorten long values with LEFT.');
      });
      rows.push(row);
      size += width;
    }
    yield rows;
  }
}

export function rowsOf(chunk: DuckDBDataChunk, types: readonly DuckDBType[]): Row[] {
  return [...batchesOf(chunk, types)].flat();
}
