import { expect } from 'chai';
import { DataRoot, select } from '../support/sources.js';

describe('a CSV file of many columns', () => {
  const csv = (columns: number, rows: number) => {
    const cell = (row: number, at: number) => [row, `${row}.5`, `x${row}`, '2024-01-31'][at % 4];
    const line = (of: (at: number) => unknown) => Array.from({ length: columns }, (_, at) => of(at)).join();
    return [line((at) => `c${at}`), ...Array.from({ length: rows }, (_, row) => line((at) => cell(row, at)))].join(
      '\n',
    );
  };

  for (const [columns, rows] of [
    [2000, 200],
    [204, 21_000],
  ]) {
    it(`is read within the memory limit, with its rows whole, at ${columns} by ${rows}`, async () => {
      const data = new DataRoot({ memoryLimit: '512MB' });
      try {
        const opened = await data.load(csv(columns, rows));
        expect(opened.columns.slice(-4).map(({ type }) => type)).to.deep.equal(['BIGINT', 'DOUBLE', 'VARCHAR', 'DATE']);
        const whole = `c0 = c${columns - 4} AND c0 + 0.5 = c101 AND 'x' || c0 = c${columns - 2}`;
        expect(await select(opened, 'count(DISTINCT c0)::INT', `WHERE ${whole}`)).to.deep.equal([[rows]]);
      } finally {
        await data.remove();
      }
    }).timeout(180_000);
  }
});
