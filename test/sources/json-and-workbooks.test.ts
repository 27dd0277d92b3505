import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import writeExcelFile from 'write-excel-file/node';
import { numberText } from '../../src/sources/xlsx/cell-text.js';
import { DataRoot, faultOf, select } from '../support/sources.js';

describe('JSON Lines and workbooks', () => {
  let data: DataRoot;
  before(() => void (data = new DataRoot()));
  after(() => data.remove());

  it('reads JSON Lines by key, with every digit', async () => {
    const lines = [
      '{"id": 9007199254740993, "amount": 0.12345678901234567891, "__proto__": "x"}',
      '',
      '{"amount": NaN, "ID": 2, "tags": ["NaN", {"b": 1}]}',
    ];
    expect(await data.read(gzipSync(lines.join('\r\n')), {}, 'a.jsonl.gz')).to.deep.equal({
      columns: ['id BIGINT', 'amount DECIMAL(38,20)', '__proto__ VARCHAR', 'tags VARCHAR'],
      rows: [
        ['2', null, null, '["NaN",{"b":1}]'],
        ['9007199254740993', '0.12345678901234567891', 'x', null],
      ],
    });
  });

  it('finds a key that only the last of many lines has', async () => {
    const { rows } = await data.read(`${'{"a": 1}\n'.repeat(20_000)}{"a": 0, "b": true}`, {}, 'a.jsonl');
    expect(rows.slice(0, 2)).to.deep.equal([
      ['0', 'true'],
      ['1', null],
    ]);
    expect(rows).to.have.length(20_001);
  });

  it('names a line of JSON that is cut short', async () => {
    expect((await faultOf(data.load('{"a": 1}\n{"a": ', {}, 'a.jsonl'))).message).to.contain('Line 2');
  });

  it('reads one array of objects, and refuses one that is cut short or runs on', async () => {
    const items = Array.from({ length: 9000 }, (_, n) => ({ n, text: '\\"],{', list: [n, {}] }));
    const { rows } = await data.read(JSON.stringify(items, null, 1), {}, 'a.json');
    expect([rows.length, rows[0]]).to.deep.equal([9000, ['0', '\\"],{', '[0,{}]']]);
    for (const text of ['[{"a": 1}', '[{"a": 1},', '[{"a": 1}] [{"a": 2}]', '[{"a": 1}, 2]']) {
      expect((await faultOf(data.load(text, {}, 'a.json'))).message, text).to.match(/^Item \d .* not one whole/);
    }
  });

  it('makes structs and lists of nested JSON where it is asked to, and where nothing is lost', async () => {
    const lines = [
      '{"geo": {"city": "Oslo", "at": [1, 2.5]}, "tags": ["a"], "big": [0.5, 9007199254740993], "odd": [1], "case": {"a": 1, "A": 2}}',
      '{"geo": {"zip": 501, "any": 1}, "tags": [], "odd": {"a": 1}}',
      '{"geo": {"any": {"b": true}}, "tags": null}',
    ];
    const opened = await data.load(lines.join('\n'), { nested_json: 'typed' }, 'a.jsonl');
    expect(opened.columns.map(({ type }) => type.replaceAll('"', ''))).to.deep.equal([
      'STRUCT(city VARCHAR, at DOUBLE[], zip BIGINT, any VARCHAR)',
      'VARCHAR[]',
      ...Array(3).fill('VARCHAR'),
    ]);
    expect(opened.report.warnings.map(({ column }) => column)).to.deep.equal(['big', 'odd', 'case']);
    expect(await select(opened, `geo.city, geo['at'], geo['any'], tags`, 'ORDER BY ALL')).to.deep.equal([
      ['Oslo', [1, 2.5], null, ['a']],
      [null, null, '1', []],
      [null, null, '{"b":true}', null],
    ]);
  });

  const workbook = (sheets: Record<string, unknown[][]>) =>
    writeExcelFile(Object.entries(sheets).map(([sheet, data]) => ({ sheet, data })) as never).toBuffer();
  const date = (iso: string, format: string) => ({ value: new Date(iso), format });
  const PEOPLE = [
    ['Customers'],
    [],
    ['zip', 'Name ', 'amount', 'joined', 'seen', 'active'],
    [
      { value: 501, format: '00000' },
      'A & <B>',
      1.234,
      date('2024-02-01', 'dd/mm/yy'),
      date('2024-02-01T14:05Z', 'd.m.yyyy hh:mm'),
      true,
    ],
    [],
    ['90210', 'Zoë'],
  ];
  const READ = {
    columns: ['zip VARCHAR', 'Name VARCHAR', 'amount DOUBLE', 'joined DATE', 'seen TIMESTAMP', 'active BOOLEAN'],
    rows: [
      ['00501', 'A & <B>', '1.234', '2024-02-01', '2024-02-01 14:05:00', 'true'],
      ['90210', 'Zoë', null, null, null, null],
    ],
  };

  it('reads the one table of a workbook, past its title and a sheet of notes', async () => {
    const content = await workbook({ Notes: [['Ask sales']], People: PEOPLE });
    expect(await data.read(content, {}, 'a.xlsx')).to.deep.equal(READ);
    expect(await data.read(content, { decimal_separator: ',' }, 'a.xlsx')).to.deep.equal(READ);
  });

  it('asks which of two tables is meant', async () => {
    const content = await workbook({ Old: [['a', 'b']], People: PEOPLE });
    expect((await faultOf(data.load(content, {}, 'a.xlsx'))).remedy).to.equal('State `sheet`: one of "Old", "People".');
    expect(await data.read(content, { sheet: 'people' }, 'a.xlsx')).to.deep.equal(READ);
  });

  it('refuses half a workbook, and a formula with no result', async () => {
    const content = await workbook({ A: [['a'], [{ type: 'Formula', value: '1+1' }]] });
    expect((await faultOf(data.load(content.subarray(0, 900), {}, 'a.xlsx'))).message).to.contain('not a whole xlsx');
    expect((await faultOf(data.load(content, {}, 'a.xlsx'))).message).to.contain('no saved result');
  });

  it('counts days from 1900 or 1904, as the workbook does', () => {
    const days = [
      ['59', false],
      ['61', false],
      ['45322', false],
      ['43860', true],
    ] as const;
    const read = days.map(([stored, from1904]) => numberText(stored, 'date', from1904, '.'));
    expect(read).to.deep.equal(['1900-02-28', '1900-03-01', '2024-01-31', '2024-01-31']);
  });
});
