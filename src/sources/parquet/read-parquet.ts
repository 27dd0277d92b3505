import { assertDefined } from '../../common/errors.js';
import { fold, sameName } from '../../common/names.js';
import type { Column } from '../../common/table.js';
import { columnNames, mergeNames, tidyName } from '../column-names.js';
import type { InputFile } from '../find-files.js';
import { type CheckedFiles, type Copy, type InPlace, ROW_ID } from '../manifest.js';
import { partitionsOf } from '../partitions.js';
import { identifier, literal, readParquet } from '../quote.js';
import type { Reading } from '../reading.js';
import { shown } from '../shown.js';
import { inferTypes } from '../types/infer.js';
import { statedType } from '../types/stated-type.js';
import { checkFiles, type ParquetFile, vouchFor } from './check-files.js';
import { commonType } from './common-type.js';

export interface ParquetOptions {
  /** Whether the files will still be there when queries run. */
  readonly mayStay: boolean;
  readonly earlier: readonly CheckedFiles[];
  /** Text columns whose type is to be inferred. */
  readonly asText?: readonly string[];
  /** A column that is no part of the data. */
  readonly without?: string;
}

/** A column of one of these names would stand in for the virtual column that tells rows or files apart. */
const VIRTUAL = ['file_row_number', 'file_index'];

/** Files that one `read_parquet` can read together. */
interface Group {
  readonly files: ParquetFile[];
  /** Its own columns, by their tidied and folded names. */
  readonly own: ReadonlyMap<string, Column>;
  /** The names of those, and of its partition keys. */
  readonly names: readonly string[];
}

function shadows(schema: readonly Column[]): boolean {
  return schema.some(({ name }) => VIRTUAL.includes(fold(name)));
}

function groupsOf(files: readonly ParquetFile[]): Group[] {
  const groups = new Map<string, Group>();
  const schemas = [...new Set(files.map(({ schema }) => schema))];
  for (const file of files) {
    const written = file.schema.map(({ name }) => name);
    const names = columnNames(written, file.name);
    const keys = partitionsOf(file.name, names).map(({ name }) => name);
    const key = JSON.stringify([schemas.indexOf(file.schema), keys, shadows(file.schema) && file.name]);
    const own = new Map(names.map((name, index) => [fold(name), assertDefined(file.schema[index], 'a column')]));
    const group = groups.get(key) ?? { files: [], own, names: [...names, ...keys] };
    groups.set(key, group).get(key)?.files.push(file);
  }
  return [...groups.values()];
}

function partitionValue(file: ParquetFile, key: string): string {
  const value = partitionsOf(file.name, []).find(({ name }) => sameName(name, key))?.value;
  return value ? literal(value) : 'NULL::VARCHAR';
}

/** SQL for a column of a group: its own, or else the text of each file's partition directory. */
function cellOf({ own, files }: Group, name: string): string {
  const column = own.get(fold(name));
  if (column) return identifier(column.name);
  const values = files.map((file) => partitionValue(file, name));
  return new Set(values).size === 1 ? String(values[0]) : `[${values.join(', ')}][file_index::BIGINT + 1]`;
}

function unionOf(groups: readonly Group[], select: (group: Group, index: number) => string[]): string {
  const selects = groups.map((group, index) => {
    const paths = group.files.map(({ safePath }) => safePath);
    return `SELECT ${select(group, index).join(', ')} FROM ${readParquet(...paths)}`;
  });
  return `(${selects.join(' UNION ALL ')})`;
}

interface Planned extends Column {
  readonly read: (group: Group) => string;
  /** Whether it is converted from text, value by value, which is not left to a query. */
  readonly converted: boolean;
}

/** Keeps the files' own type where they agree on one. Partition keys and stated types are judged as text is. */
async function plan(
  name: string,
  groups: readonly Group[],
  reading: Reading,
  asText: boolean,
): Promise<Planned | undefined> {
  const types = groups.flatMap(({ own }) => own.get(fold(name))?.type ?? []);
  const stated = statedType(name, reading.settings);
  const has = (group: Group): boolean => group.names.some((it) => sameName(it, name));
  const isInferred = asText || groups.some((group) => has(group) && !group.own.has(fold(name)));
  const type = commonType(types);
  if (!isInferred && type !== undefined && type === (stated ?? type)) {
    const isSame = (group: Group): boolean => group.own.get(fold(name))?.type === type;
    const read = (group: Group): string => (isSame(group) ? cellOf(group, name) : `${cellOf(group, name)}::${type}`);
    return { name, type, read, converted: false };
  }
  if (!isInferred && stated === undefined) {
    reading.report.withhold(
      name,
      `The column ${shown(name)} is ${[...new Set(types)].join(' in one file and ')} in another.`,
      'Write the files with one type, or state it in `column_types`.',
    );
    return undefined;
  }
  const text = (group: Group): string => `(${cellOf(group, name)})::VARCHAR`;
  const values = new Set(groups.flatMap(({ files }) => files.map((file) => `(${partitionValue(file, name)})`)));
  const relation =
    types.length > 0 ? unionOf(groups, (group) => [`${text(group)} AS t0`]) : `(VALUES ${[...values].join()}) v(t0)`;
  const [typed] = await inferTypes([name], relation, reading);
  if (typed === undefined) return undefined;
  const convert = (cell: string): string => typed.expression.replace(/\bt0\b/g, () => cell);
  if (types.length > 0) return { name, type: typed.type, read: (group) => convert(text(group)), converted: true };
  const rows = await reading.converter.texts(`SELECT t0, (${typed.expression})::VARCHAR FROM ${relation}`);
  const constants = new Map(rows.flatMap(([from, to]) => (from && to ? [[literal(from), literal(to)]] : [])));
  const read = ({ files }: Group): string => {
    const each = files.map((file) => constants.get(partitionValue(file, name)) ?? 'NULL');
    if (new Set(each).size === 1) return `${each[0]}::${typed.type}`;
    return `([${each.join(', ')}]::${typed.type}[])[file_index::BIGINT + 1]`;
  };
  return { name, type: typed.type, read, converted: false };
}

function withholdsWideDecimal(name: string, files: readonly ParquetFile[], { report }: Reading): boolean {
  const found = files.flatMap((file) =>
    file.wide.flatMap((it) => (sameName(tidyName(it.column), name) ? { ...it, file: file.name } : [])),
  );
  const misread = found.find(({ isMisread }) => isMisread);
  if (misread) {
    report.withhold(
      name,
      `The column ${shown(name)} of ${shown(misread.file)} has decimals with a precision of ${misread.precision} digits, which cannot be read.`,
      'Write it as a DECIMAL of at most 38 digits, as DOUBLE or as text.',
    );
  } else if (found[0]) {
    report.warn({
      column: name,
      message: `The column ${shown(name)} has decimals with a precision of ${found[0].precision} digits, and is read as DOUBLE, which keeps 15.`,
      remedy: 'To keep every digit, write it as a DECIMAL of at most 38 digits, or as text.',
    });
  }
  return misread !== undefined;
}

/** Reads Parquet files where they are if that is safe, and otherwise copies them. */
export async function readParquetFiles(
  inputs: readonly InputFile[],
  reading: Reading,
  { mayStay, earlier, asText = [], without }: ParquetOptions,
): Promise<Copy | InPlace> {
  const { converter, report } = reading;
  const files = await checkFiles(inputs, earlier, converter);
  const groups = groupsOf(files);
  const named = groups.map(({ files: [first], names }) => ({ file: first?.name ?? '', names }));
  const planned: Planned[] = [];
  for (const name of mergeNames(named, reading)) {
    if (name === without || withholdsWideDecimal(name, files, reading)) continue;
    const column = await plan(name, groups, reading, asText.map(tidyName).includes(name));
    if (column) planned.push(column);
  }
  report.requireColumns(planned.length);

  const isPlain = files.every(({ path, safePath, schema }) => path === safePath && !shadows(schema));
  if (mayStay && isPlain && !planned.some(({ converted }) => converted)) {
    const relation = unionOf(groups, (group, index) => {
      const before = groups.slice(0, index).reduce((sum, { files }) => sum + files.length, 0);
      const rowId = files.length > 1 ? `((file_index::BIGINT + ${before}) << 40) + file_row_number` : 'file_row_number';
      return [...planned.map(({ name, read }) => `${read(group)} AS ${identifier(name)}`), `${rowId} AS ${ROW_ID}`];
    });
    const columns = planned.map(({ name, type }) => ({ name, type }));
    const rows = files.reduce((sum, file) => sum + file.rows, 0);
    const paths = files.map(({ path }) => path);
    return { relation, paths, columns, checked: vouchFor(files), report: report.finish(rows) };
  }
  const relation = unionOf(groups, (group) => planned.map(({ read }, index) => `${read(group)} AS p${index}`));
  const { copy, path, rows } = await converter.writeCopy(
    planned.map((_, index) => `p${index}`),
    relation,
  );
  const written = await converter.columnsOf(readParquet(path));
  const columns = planned.map(({ name, type }, index) => ({ name, type: written[index]?.type ?? type }));
  return { copy, columns, report: report.finish(rows) };
}
