import { GROUP_COLUMNS, inColumnGroups } from '../column-groups.js';
import { readParquet } from '../quote.js';
import type { Converter } from '../converter.js';

/** The same text, where a few columns can be read without parsing the others. */
export async function columnar(relation: string, columns: number, converter: Converter): Promise<string> {
  if (columns <= GROUP_COLUMNS) return relation;
  const path = converter.scratchFile('parquet');
  await converter.writeParquet(`SELECT * FROM ${relation}`, path, 'reading', columns);
  return readParquet(path);
}

/** Writes the source's copy. A wide table, which `columnar` gave, is converted a few columns at a time. */
export async function writeTyped(
  expressions: readonly string[],
  relation: string,
  converter: Converter,
): ReturnType<Converter['writeCopy']> {
  if (expressions.length <= GROUP_COLUMNS) return converter.writeCopy(expressions, relation);
  await converter.rows('SET preserve_insertion_order = true');
  const parts = await inColumnGroups(expressions, async (group, first) => {
    const path = converter.scratchFile('parquet');
    const cells = group.map((expression, at) => `${expression} AS w${first + at}`);
    const query = `SELECT ${cells.join()}, file_row_number AS r${first} FROM ${relation}`;
    await converter.writeParquet(query, path, 'converting', expressions.length);
    return [{ scan: `${readParquet(path)} AS p${first}`, row: `r${first}` }];
  });
  // Parts that were out of step would lose rows here, which the caller's count finds.
  const inStep = parts.map(({ row }) => `${row} = r0`).join(' AND ');
  const joined = `${parts.map(({ scan }) => scan).join(' POSITIONAL JOIN ')} WHERE ${inStep}`;
  return converter.writeCopy(
    expressions.map((_, at) => `w${at}`),
    joined,
  );
}
