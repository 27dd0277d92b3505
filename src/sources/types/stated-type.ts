import { sameName } from '../../common/names.js';
import { SourceError } from '../source.js';
import { tidyName } from '../column-names.js';
import type { ReadSettings } from '../../resources/read-settings.js';
import { shown } from '../shown.js';

const NAMES: readonly (readonly [string, RegExp])[] = [
  ['VARCHAR', /^(VARCHAR|TEXT|STRING)$/],
  ['BIGINT', /^(BIGINT|INTEGER|INT)$/],
  ['DOUBLE', /^(DOUBLE|FLOAT)$/],
  ['BOOLEAN', /^BOOL(EAN)?$/],
  ['DATE', /^DATE$/],
  ['TIME', /^TIME$/],
  ['TIMESTAMP', /^(TIMESTAMP(_NTZ)?|DATETIME)$/],
  ['TIMESTAMP WITH TIME ZONE', /^TIMESTAMP(_?TZ|WITHTIMEZONE)$/],
];

/** DuckDB's name for the type that `column_types` gives a column. */
export function statedType(column: string, settings: ReadSettings): string | undefined {
  const written = Object.entries(settings.column_types ?? {}).find(([name]) => sameName(tidyName(name), column))?.[1];
  if (written === undefined) return undefined;
  const compact = written.toUpperCase().replace(/\s/g, '');
  const [, precision = 0, scale = 0] = /^(?:DECIMAL|NUMERIC|NUMBER)\((\d+)(?:,(\d+))?\)$/.exec(compact) ?? [];
  if (+precision >= 1 && +precision <= 38 && +scale <= +precision) return `DECIMAL(${+precision},${+scale})`;
  const type = NAMES.find(([, pattern]) => pattern.test(compact))?.[0];
  if (type !== undefined) return type;
  throw new SourceError(
    `\`column_types\` gives ${shown(column)} the unknown type ${shown(written)}.`,
    'Use VARCHAR, BIGINT, DOUBLE, DECIMAL(p,s) with p up to 38, BOOLEAN, DATE, TIME, TIMESTAMP or TIMESTAMPTZ.',
  );
}
