import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import writeExcelFile from 'write-excel-file/node';
import { sumsItsColumn } from '../../src/sources/xlsx/ranges.js';
import { contentsOf, DataRoot, faultOf } from '../support/sources.js';

const sample = (name: string) => readFileSync(new URL(`files/${name}`, import.meta.url));

describe("other programs' exports", () => {
  let data: DataRoot;
  before(() => void (data = new DataRoot()));
  after(() => data.remove());

  const words = (findings) => findings.map(({ message, remedy }) => `${message} ${remedy}`).join('\n');
  /** Each row as one text. */
  async function read(content, settings = {}, name = 'a.csv') {
    const opened = await data.load(content, settings, name);
    const { rows } = await contentsOf(opened);
    const { warnings, withheld } = opened.report;
    const names = opened.columns.map((column) => column.name).join();
    return { names, rows: rows.map((row) => row.map(String).join('|')), said: words([...warnings, ...withheld]) };
  }
  const refusal = async (content, settings = {}, name = 'a.csv') =>
    words([await faultOf(data.load(content, settings, name))]);

  describe('quotes', () => {
    const many = '0,plain\n'.repeat(40_000);
    for (const [what, content, last, said] of [
      ['after a backslash', 'n,t\n1,"a, 12\\" \\\\ pan"\n', '1|a, 12" \\ pan', /^$/],
      ['after a backslash, at the end of a cell', 'n;t\n1;"12\\""\n', '1|12"', /^$/],
      ['after a backslash, far into the file', `n,t\n${many}1,"a \\"b\\" c"\n`, '1|a "b" c', /^$/],
      ['that follow a path', 'n,t\n1,"C:\\dir\\"\n', '1|C:\\dir\\', /^$/],
      ['around a word of a TSV', 'n\tt\n1\t"Live" now\n', '1|"Live" now', /line 2.*quoting: none/],
      ['that a TSV never closes', 'n\tt\n0\tx\n1\t"tent\n', '1|"tent', /line 3/],
      ['that would swallow rows of a TSV', 'n\tt\n1\t"tent\n2\tx\n3\t27"\n', '3|27"', /line 2.*quoting/],
      ['that would swallow rows between bars', 'n|t\n1|"tent\n3|27"\n', '3|27"', /line 2/],
      ['that may swallow rows of a CSV', 'n,t\n1,"tent\n2,x\n3,27"\n', '1|tent\n2,x\n3,27', /3 lines.*quoting: none/],
      ['around a cell of a TSV that has bare ones too', 'n\tt\n0\t27" tv\n1\t"exact"\n', '1|"exact"', /line 2/],
      ['around a real line break in a TSV', 'n\tt\n1\t"a\nb"\n', '1|a\nb', /^$/],
    ] as const) {
      it(`are read ${what}`, async () => {
        const found = await read(content);
        expect(found.rows.at(-1)).to.equal(last);
        expect(found.said).to.match(said);
        if (content.includes(many)) expect(found.rows).to.have.length(40_001);
      });
    }

    it('are read as stated', async () => {
      const content = 'n\tt\n1\t"a\n2\tb"\n';
      expect(await read(content, { quoting: 'standard' })).to.deep.include({ rows: ['1|a\n2\tb'], said: '' });
      expect(await read(content, { quoting: 'none' })).to.deep.include({ rows: ['1|"a', '2|b"'], said: '' });
    });

    it('are not taken for text in a quoted TSV that is damaged or cut short', async () => {
      expect(await refusal('n\tt\n1\t"a"\n2\t"b"\n3\t"c "d" e"\n')).to.match(/Line 4.*quoting: none/);
      expect(await refusal('n\tt\n1\ta\n2\t"b')).to.match(/never closed.*wait/);
    });
  });

  describe('lines above the header', () => {
    const TABLE = 'day,site,views\n2025-04-28,news,900\n';
    for (const [what, above] of Object.entries({
      comments: '# ---\n# shop\n# Screens\n# ---\n\n',
      'comments with no gap': '# a\n# b\n# c\n',
      'a comment as wide as the table': '# made by us, today, here\n',
      "a report's details": 'Delivery\n\nMade,2025-05-06 09:00\nZone,UTC\nAccount,5150\n\nFields\n',
      'details with no gap': 'Owner,Ann\nZone,UTC\nPlan,Gold\n',
      'details that a spreadsheet padded': 'Owner,Ann,\nAccount,5150,\n,,\n',
    })) {
      it(`may be ${what}`, async () => {
        const expected = { names: 'day,site,views', rows: ['2025-04-28|news|900'], said: '' };
        expect(await read(above + TABLE)).to.deep.equal(expected);
        expect(await read((above + TABLE).replaceAll(',', ';'))).to.deep.equal(expected);
      });
    }

    it('may be details as wide as the table', async () => {
      expect((await read('Account,5150\nZone,UTC\n\nsite,views\nnews,9\n')).rows).to.deep.equal(['news|9']);
    });

    it('may be details in words alone, or with another sign in them', async () => {
      expect((await read('Report,Weekly\nOwner,Ann\n\nsite,views\nnews,9\n')).rows).to.deep.equal(['news|9']);
      const details = 'For;Acme, Inc.\nBy;Lee, Jo\nIn;Jan, Feb\n\n';
      expect((await read(`${details}a;b;c\nx;y;5\n`)).rows).to.deep.equal(['x|y|5']);
    });

    it('are not a header that starts with #, nor a table that is narrower than its rows', async () => {
      expect(await read('#,tag\n1,a\n2,b\n')).to.deep.include({ names: '#,tag', rows: ['1|a', '2|b'] });
      expect(await read('#tag,n\n#a,1\nb,2\n')).to.deep.include({ names: '#tag,n', rows: ['#a|1', 'b|2'] });
      expect(await refusal('a,b\nx,y,z\np,q,r\n')).to.contain('3 cells');
      expect(await refusal('name,n\nann,1\nbob,2\n\nx,y,z\n1,2,3\n')).to.contain('3 cells');
    });
  });

  describe('rows of totals', () => {
    const [HEAD, A, B, C] = ['kind,name,n\n', 'a,x,40\n', 'b,y,10\n', 'c,z,5\n'];
    for (const [where, rows] of Object.entries({
      'last, with more to their labels': [A, B, C, 'Total: Campaigns,,55\n', 'Total: Account,,70\n'],
      first: ['Total,,90\n', A, B, C],
      'under each group': [A, B, 'Subtotal,,50\n', C, 'Subtotal,,5\n', 'Grand Total,,55\n'],
      'named after their group': [A, B, C, 'North Total,,55\n'],
      'labelled in another column': [A, B, C, '--,Gesamt,55\n'],
      'with no label': [A, B, C, ',,55\n'],
    })) {
      it(`are refused where they are ${where}, until they are skipped or kept`, async () => {
        const content = HEAD + rows.join('');
        expect(await refusal(content)).to.match(/row of totals.*total_rows: skip/);
        expect((await read(content, { total_rows: 'skip' })).rows).to.deep.equal(['a|x|40', 'b|y|10', 'c|z|5']);
        expect((await read(content, { total_rows: 'keep' })).rows).to.have.length(rows.length);
      });
    }

    it('are counted for `footer_rows`, and found where it is too small', async () => {
      const content = `${HEAD}${A}${B}${C}Total: A,,55\nTotal: B,,55\n`;
      expect(await refusal(content)).to.contain('footer_rows: 2');
      expect(await refusal(content, { footer_rows: 1 })).to.contain('footer_rows: 2');
      expect((await read(content, { footer_rows: 0 })).rows).to.have.length(5);
    });

    it('get a warning under a label that is not known', async () => {
      expect((await read(`${HEAD}${A}${B}${C}Results,3 ads,55\n`)).said).to.match(/Line 5.*footer_rows: 1/);
    });

    it('are not things named Total', async () => {
      expect((await read('id,brand,n\n1,Shell,5\n2,BP,7\n3,Total,2\n')).rows).to.have.length(3);
      expect(await read(`${HEAD}Total Wine,q,7\n${A}${B}TotalEnergies,p,57\n`)).to.include({ said: '' });
      expect((await read(`${HEAD}${A}Total,paste,3\n${B}`)).said).to.contain('Line 3');
    });

    it("are skipped where a workbook's table declares them, but once only", async () => {
      for (const settings of [{}, { footer_rows: 1 }]) {
        expect((await read(sample('totals-row.xlsx'), settings, 'a.xlsx')).rows).to.deep.equal(['101|40', '102|20']);
      }
    });

    it('are known by a formula over their own column', () => {
      const formulas = ['SUM(C2:C9)', 'SUBTOTAL(9,$C$2:$C$9)', 'SUM(A9:B9)', 'SUM(B$2:B9)', 'C9/SUM(C2:C9)'];
      expect(formulas.map((it) => sumsItsColumn(it, 2))).to.deep.equal([true, true, false, false, false]);
    });
  });

  describe('texts for NULL', () => {
    it('reads \\N as NULL in a text column, unless no text is to be NULL', async () => {
      const content = 'n,key\n1,ab\n2,\\N\n3,\n';
      expect((await read(content)).rows).to.deep.equal(['1|ab', '2|null', '3|null']);
      expect((await read(content, { null_values: ['ab'] })).rows).to.deep.equal(['1|null', '2|null', '3|null']);
      expect((await read(content, { null_values: [] })).rows).to.deep.equal(['1|ab', '2|\\N', '3|null']);
    });

    it('warns of the others, which may be values', async () => {
      expect((await read('key\nab\nNULL\n')).said).to.match(/"key" holds "NULL".*null_values/);
      expect(await read('land\nNO\nNA\n', { null_values: [] })).to.deep.equal({
        names: 'land',
        rows: ['NA', 'NO'],
        said: '',
      });
    });
  });

  describe('dates and ids that a spreadsheet spoiled', () => {
    it('withholds dates in two spellings until the other is stated', async () => {
      const day = { value: new Date('2024-03-04'), format: 'dd/mm/yyyy' };
      const content = await writeExcelFile([
        ['n', 'joined'],
        [1, day],
        [2, '25/06/2023'],
      ] as never).toBuffer();
      const found = await read(content, {}, 'a.xlsx');
      expect(found.names).to.equal('n');
      expect(found.said).to.match(/two spellings.*date_format/);
      const stated = await read(content, { date_format: 'DD/MM/YYYY' }, 'a.xlsx');
      expect(stated.rows).to.deep.equal(['1|2024-03-04', '2|2023-06-25']);
      expect((await read(`n,d\n${'1,2024-01-31\n'.repeat(3000)}2,5 Mar 2024\n`)).names).to.equal('n');
      expect((await read('d\n31/01/2024\n5 Mar 2024\n')).said).to.contain('looks like dates');
    });

    it('warns of serial dates, and reads them as stated', async () => {
      const content = 'signupDate,seen,salary\n45322,45322.5,45000\n45323,2024-02-01,46000\n';
      const { said } = await read(content);
      expect(said)
        .to.match(/"signupDate".*45322 would be 2024-01-31/)
        .and.contain('"seen"')
        .and.not.contain('salary');
      expect(
        await read(content, { date_format: 'excel', column_types: { signupDate: 'DATE', seen: 'TIMESTAMP' } }),
      ).to.deep.include({
        rows: ['2024-01-31|2024-01-31 12:00:00|45000', '2024-02-01|2024-02-01 00:00:00|46000'],
        said: '',
      });
    });

    it('warns of ids written as decimals', async () => {
      const content = 'household_id,price\n2261.0,5.0\n';
      expect((await read(content)).said).to.match(/^[^\n]*"household_id".*"2261.0".*BIGINT[^\n]*$/);
      expect(await read(content, { column_types: { household_id: 'BIGINT' } })).to.deep.include({
        rows: ['2261|5.0'],
        said: '',
      });
    });

    it('gives each row its merged label, and asks about a merged number', async () => {
      const merged = (settings = {}) => read(sample('merged.xlsx'), settings, 'a.xlsx');
      const found = await merged();
      expect(found.rows).to.deep.equal(['North|7|a|10', 'North|null|b|null', 'South|8|c|5']);
      expect(found.said).to.match(/B3:B4.*merged_cells/);
      expect(await merged({ merged_cells: 'fill' })).to.deep.include({
        rows: ['North|7|a|10', 'North|7|b|null', 'South|8|c|5'],
        said: '',
      });
      expect((await merged({ merged_cells: 'first' })).rows).to.include('null|null|b|null');
    });
  });

  describe('Parquet that DuckDB cannot read rightly', () => {
    it('withholds wide decimals that would be wrong, also inside a struct', async () => {
      const { names, rows, said } = await read(sample('wide-decimals.parquet'), {}, 'a.parquet');
      expect([names, ...rows]).to.deep.equal(['id,p76,p38', '1|12.75|12.75', '2|-8.5|-8.50']);
      expect(said).to.match(/"p76".*DOUBLE[^]*"p40".*40 digits[^]*"inner".*60 digits/);
    });

    it('names the codec or the encoding, and does not say to wait', async () => {
      expect(await refusal(sample('lz4.parquet'), {}, 'a.parquet'))
        .to.contain('with LZ4,')
        .and.not.contain('wait');
      expect(await refusal(sample('byte-stream-split.parquet'), {}, 'a.parquet'))
        .to.contain('BYTE_STREAM_SPLIT')
        .and.not.contain('wait');
    });
  });
});
