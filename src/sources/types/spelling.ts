/** One way in which the values of a column may be written. A column has it if every one of its values does. */
export interface Spelling {
  readonly type: string;
  /** Matches a whole value. It must mean the same to JavaScript and to DuckDB's RE2. */
  readonly pattern: string;
  /** SQL for the typed value, given SQL for text that matches. It gives NULL, and never fails, if there is none. */
  readonly convert: (text: string) => string;
  /** SQL for a further test of text that matches and converts. */
  readonly check?: (text: string) => string;
  /** For a number with more digits than a DOUBLE holds: SQL for it in plain digits, with a decimal point. */
  readonly digits?: (text: string) => string;
  /** The setting, and its value, under which the text means this. Where two differ for one column, it is ambiguous. */
  readonly assumes?: { readonly setting: 'date_format' | 'decimal_separator'; readonly value: string };
}

export function castTo(type: string): (text: string) => string {
  return (text) => `TRY_CAST(${text} AS ${type})`;
}

export const NUMBER = /^(BIGINT|DOUBLE|DECIMAL)/;
