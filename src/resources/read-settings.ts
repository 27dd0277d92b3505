import { Type } from '@sinclair/typebox';
import {
  choice,
  flag,
  form,
  lineForm,
  listOf,
  mapOf,
  optional,
  text,
  type ValueOf,
  type closed,
} from '../common/fields.js';

/** The fields that say how files are read, wherever they lie. */
export const readSettings = {
  format: optional(choice('Detected from the content and the name.', ['csv', 'tsv', 'parquet', 'jsonl', 'xlsx'])),
  encoding: optional(text('The encoding of text without a byte-order mark, such as windows-1250.', lineForm(40))),
  separator: optional(
    text('The character between cells.', form('^([^"\\r\\n\\x00]|\\\\t)$', 'one character, such as ";" or "\\t"')),
  ),
  quoting: optional(
    choice('How a quote inside a quoted cell is written: twice, or after a backslash. With none, quotes are text.', [
      'standard',
      'backslash',
      'none',
    ]),
  ),
  header_row: optional(
    Type.Integer({ description: "The header's line, from 1, or 0 if there is none.", minimum: 0, maximum: 1000 }),
  ),
  footer_rows: optional(
    Type.Integer({ description: 'How many rows at the end of each file are not data.', minimum: 0, maximum: 1000 }),
  ),
  total_rows: optional(choice('What to do with rows that look like totals of others.', ['skip', 'keep'])),
  merged_cells: optional(choice('Whether a value that is merged downwards is in each row.', ['fill', 'first'])),
  sheet: optional(text('The sheet to read, where a workbook has several with data.', lineForm(100))),
  date_format: optional(text('How dates are written, such as DD/MM/YYYY, %d/%m/%Y or excel.', lineForm(60))),
  decimal_separator: optional(choice('The mark before the decimals of a number.', ['.', ','])),
  null_values: optional(listOf('Texts that mean NULL in every column.', text('Such as N/A.', lineForm(100)))),
  trim_spaces: optional(flag('Remove the spaces before and after every text.')),
  nested_json: optional(
    choice('Whether JSON objects and arrays stay text, or become structs and lists.', ['text', 'typed']),
  ),
  column_types: optional(
    mapOf(
      'Types by column name, in place of the inferred ones.',
      lineForm(255),
      text('VARCHAR, BIGINT, DOUBLE, DECIMAL(p,s), BOOLEAN, DATE, TIME, TIMESTAMP or TIMESTAMPTZ.', lineForm(40)),
    ),
  ),
  allow_missing_columns: optional(flag('Read a column as NULL in the files that lack it.')),
};

/** Whatever is not stated is detected. */
export type ReadSettings = ValueOf<ReturnType<typeof closed<typeof readSettings>>>;
