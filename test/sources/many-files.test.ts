import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { matchesPart } from '../../src/sources/find-files.js';
import { contentsOf, DataRoot, faultOf, select } from '../support/sources.js';

describe('Parquet, globs and partitions', () => {
  let data: DataRoot;
  beforeEach(() => void (data = new DataRoot()));
  afterEach(() => data.remove());
  const distinctRows = async (path: string) => {
    const opened = await data.open(path);
    return Number((await select(opened, `count(DISTINCT ${opened.rowId})`))[0]?.[0]);
  };

  const LAKE = {
    columns: ['id BIGINT', 'city VARCHAR', 'year BIGINT', 'shop VARCHAR'],
    rows: [
      ['1', 'Oslo', '2023', '007'],
      ['2', 'Cork', '2024', 'a/b'],
      ['3', 'Rome', '2024', null],
    ],
  };

  it('reads a Parquet lake in place, by name, with typed partitions', async () => {
    await data.writeParquet('l/year=2023/shop=007/a.parquet', "SELECT 1 AS id, 'Oslo' AS city");
    await data.writeParquet('l/year=2024/shop=__HIVE_DEFAULT_PARTITION__/a.parquet', "SELECT 3 AS id, 'Rome' AS city");
    await data.writeParquet('l/year=2024/shop=a%2Fb/a.parquet', `SELECT 'Cork' AS " CITY", 2::BIGINT AS ID`);
    for (const name of ['_SUCCESS', '.a.parquet.crc', '_temporary/a.parquet']) data.write(`l/${name}`, 'x');
    const opened = await data.open('l/**');
    expect(await contentsOf(opened)).to.deep.equal(LAKE);
    expect(opened.files.filter((path) => path.startsWith(data.root))).to.have.length(3);
    expect(await distinctRows('l/**')).to.equal(3);
  });

  it('reads text files of any form as one table', async () => {
    data.write('l/year=2023/shop=007/a.csv', 'id,city\n1,Oslo\n');
    data.write('l/year=2024/shop=a%2Fb/a.tsv', 'CITY\tId\nCork\t2\n');
    data.write('l/year=2024/shop=NULL/a.jsonl', '{"city": "Rome", "id": 3}');
    expect(await contentsOf(await data.open('l/*/*/a.*'))).to.deep.equal(LAKE);
  });

  it('numbers rows apart, whatever their own columns claim', async () => {
    const query = 'SELECT 0 AS File_Row_Number, 0 AS file_index, 0 AS " row", 0 AS c0 FROM range(3)';
    for (const name of ['k=1/a.parquet', 'k=2/a.parquet']) await data.writeParquet(name, query);
    expect(await distinctRows('*/a.parquet')).to.equal(6);
    expect(await select(await data.open('*/a.parquet'), 'max(file_row_number), sum(k)::INT')).to.deep.equal([[0, 9]]);
  });

  for (const format of ['csv', 'parquet']) {
    it(`withholds a column that one ${format} file lacks, unless that is allowed`, async () => {
      data.write('a.csv', 'id,opted_out\n1,true\n');
      data.write('b.csv', 'id\n2\n');
      await data.writeParquet('a.parquet', 'SELECT 1 AS id, true AS opted_out');
      await data.writeParquet('b.parquet', 'SELECT 2 AS id');
      const { columns, report } = await data.open(`*.${format}`);
      expect(columns.map(({ name }) => name)).to.deep.equal(['id']);
      expect(report.withheld[0]?.message).to.contain(`"opted_out" is missing from "b.${format}"`);
      const { rows } = await contentsOf(await data.open(`*.${format}`, { allow_missing_columns: true }));
      expect(rows).to.deep.equal([
        ['1', 'true'],
        ['2', null],
      ]);
    });
  }

  it('leaves no cast that could fail to a query', async () => {
    await data.writeParquet('a.parquet', "SELECT 1 AS n, 1 AS id, DATE '2024-01-31' AS day");
    await data.writeParquet('b.parquet', "SELECT 2 AS n, 'x' AS id, '2024-02-01' AS day");
    expect((await data.open('*.parquet')).report.withheld[0]?.message).to.contain('INTEGER in one file and VARCHAR');
    const stated = await data.open('*.parquet', { column_types: { id: 'VARCHAR', day: 'DATE' } });
    expect((await contentsOf(stated)).rows).to.deep.equal([
      ['1', '1', '2024-01-31'],
      ['2', 'x', '2024-02-01'],
    ]);
  });

  it('refuses a Parquet file that is cut short, or damaged behind a sound footer', async () => {
    await data.writeParquet('a.parquet', 'SELECT md5(range::VARCHAR) AS id FROM range(5000)');
    const bytes = readFileSync(data.path('a.parquet'));
    for (const content of [bytes.subarray(0, 2000), Buffer.from(bytes).fill(0xff, 4, 2000)]) {
      expect((await faultOf(data.load(content, {}, 'a.parquet'))).message).to.contain('not a whole, valid Parquet');
    }
  });

  it('matches globs, in time even where a pattern invites backtracking', () => {
    expect(['a1.csv', 'b1.csv', 'a12.csv', 'A1.csv'].filter((it) => matchesPart('[!b-zA]?.c*', it))).to.deep.equal([
      'a1.csv',
    ]);
    expect(matchesPart(`${'*a'.repeat(100)}b`, 'a'.repeat(250))).to.equal(false);
  });
});
