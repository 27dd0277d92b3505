import { counted } from '../../common/counts.js';
import { assertDefined } from '../../common/errors.js';
import type { Reading } from '../reading.js';
import { shown } from '../shown.js';
import { candidatesFor } from './candidates.js';
import { dateReadings, type Judged, numberReadings, type Proven, provenBy, withWitnesses } from './ambiguity.js';
import { explainText, warnOfNumbers } from './warnings.js';
import { typeNested } from './nested.js';
import { type Fit, profileColumns, valueOf } from './profile.js';
import { castTo, NUMBER, type Spelling } from './spelling.js';
import { statedType } from './stated-type.js';

export interface TypedColumn {
  readonly name: string;
  readonly type: string;
  /** SQL for its value over the text relation. */
  readonly expression: string;
}

/** Types the columns `t0`, `t1`, … of a text relation from all of its rows. One that needs a guess is withheld. */
export async function inferTypes(names: readonly string[], relation: string, reading: Reading): Promise<TypedColumn[]> {
  const stated = names.map((name) => statedType(name, reading.settings));
  const candidates = stated.map((type) => candidatesFor(type, reading.settings));
  const profiles = await profileColumns(reading.converter, relation, candidates);
  const judged = profiles.map((profile, index): Judged => {
    const name = assertDefined(names[index], 'a column name');
    return { ...profile, name, cell: `t${index}`, stated: stated[index], readings: readingsOf(profile.fits) };
  });
  const columns = await withWitnesses(judged, relation, reading);
  const proven = provenBy(columns);
  const typed: TypedColumn[] = [];
  for (const column of columns) {
    const mayNest = reading.settings.nested_json === 'typed' && column.stated === undefined;
    const found =
      (mayNest ? await typeNested(column, relation, reading) : undefined) ?? decide(column, proven, reading);
    if (found) typed.push(found);
  }
  return typed;
}

function readingsOf(fits: readonly Fit[]): Spelling[] {
  const fitting = fits.flatMap(({ spelling, misfit, whole, scale }): Spelling[] => {
    if (misfit !== undefined) return [];
    if (!spelling.digits) return [spelling];
    // Whole numbers too long for a BIGINT are ids.
    if (scale === 0 || whole + scale > 38) return [];
    const type = `DECIMAL(38,${scale})`;
    return [{ ...spelling, type, convert: (text) => castTo(type)(spelling.convert(text)) }];
  });
  const [first] = fitting;
  if (first !== undefined && !first.assumes) return [first];
  return fitting.filter(({ assumes }, at) => at === fitting.findIndex((it) => it.assumes?.value === assumes?.value));
}

function decide(column: Judged, proven: Proven, reading: Reading): TypedColumn | undefined {
  const { name, cell, stated, sample } = column;
  const { report } = reading;
  const text = { name, type: 'VARCHAR', expression: `nfc_normalize(${cell})` };
  if (stated === 'VARCHAR' || (column.values === 0 && stated === undefined)) return text;
  const isNumber = NUMBER.test(column.readings[0]?.type ?? '');
  const readings = isNumber ? numberReadings(column, proven, reading) : dateReadings(column, proven);
  const [spelling, rival] = readings;
  if (spelling === undefined) return explainText(column, reading) ? text : undefined;
  if (rival !== undefined && column.values > 0) {
    const choices = readings.map(({ assumes }) => `\`${assumes?.setting}: "${assumes?.value}"\``);
    const example = sample.find((value) => /\d[-/.,]/.test(value));
    const doubt = isNumber ? 'the mark may set off decimals or thousands' : 'the order of day and month is not clear';
    report.withhold(
      name,
      `The column ${shown(name)} is ambiguous: in its values${example ? `, such as ${shown(example)},` : ''} ${doubt}.`,
      `State ${choices.join(' or ')}, or make it VARCHAR in \`column_types\`.`,
    );
    return undefined;
  }
  if (spelling.assumes) report.setting(spelling.assumes.setting, spelling.assumes.value);
  if (spelling.convert('').includes('%y')) {
    report.note(`The years in ${shown(name)} have two digits, and were read as 1969 to 2068.`);
  }
  if (NUMBER.test(spelling.type) && stated === undefined) warnOfNumbers(column, reading);
  if (column.placeholders > 0) {
    report.note(`Read ${counted(column.placeholders, 'placeholder')}, such as NA, as NULL in ${shown(name)}.`);
  }
  return { name, type: spelling.type, expression: spelling.convert(`(${valueOf(cell)})`) };
}
