import { join, relative } from 'node:path';
import { expect } from 'chai';
import { SaxesParser } from 'saxes';
import { POLICIES } from '../support/git.js';
import { doc } from '../support/resources.js';
import { cli, DEMO, TestRoom } from '../support/room.js';

const COUNT = 'SELECT COUNT(*) FROM customers';
const testsOf = (tests, more = {}) => ({ as: 'acme-consumer', collaboration: 'freeform_sql_demo', ...more, tests });

/** Each element with its attributes and text. It throws if the XML is not well formed. */
function elementsOf(xml) {
  const elements = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => elements.push({ tag: name, ...attributes, text: '' }));
  parser.on('text', (text) => elements.length > 0 && (elements.at(-1).text += text));
  parser.write(xml).close();
  return elements;
}

describe('validate and test in CI', () => {
  let room: TestRoom;
  beforeEach(() => (room = TestRoom.copyOf(DEMO, { 'demo.test.yaml': null })));
  afterEach(() => room.close());
  const pathOf = (file) => relative('.', join(room.dir, file));

  it('annotates a problem at its file, line and column', async () => {
    room.edit(POLICIES, 'min_group_size: 5', 'min_group_size: many');
    const { code, stdout } = await cli('validate', room.dir, '--format', 'github');
    expect([code, stdout.trimEnd().split('\n').length]).to.deep.equal([1, 1]);
    expect(stdout)
      .to.include(`::error file=${pathOf(POLICIES)},line=8,col=21,title=Anteroom::`)
      .and.include('%0A');
  });

  it("annotates only a failed test, and lets no user's text end the command or start another", async () => {
    const name = 'a, b: 100%\n::warning::c';
    const failing = { name, sql: COUNT, rows: [['x%0A\n::stop-commands::y']] };
    room.write({ 'a,b.test.yaml': testsOf([{ name: 'passes', sql: COUNT, rows: [[300]] }, failing]) });
    const { code, stdout, stderr } = await cli('test', room.dir, '--format', 'github');
    const [, properties, message] = /^::error (.*?)::(.*)\n$/.exec(stdout);
    const values = Object.fromEntries(properties.split(',').map((one) => one.split('=').map(decodeURIComponent)));
    expect(values).to.include({ file: pathOf('a,b.test.yaml'), line: '8' });
    expect(values.title).to.match(/^a, b: 100%\\.*::warning::c$/);
    expect(decodeURIComponent(message).split('\n').slice(1)).to.deep.equal([
      '- ["x%0A\\n::stop-commands::y"]',
      '+ [300]',
    ]);
    expect([code, stderr.trim()]).to.deep.equal([1, '1 passed, 1 failed']);
  });

  it('writes JUnit XML that holds any text', async () => {
    const tests = [
      { name: 'passes <&"> ]]>', sql: COUNT, rows: [[300]] },
      { name: 'fails \u0001\uffff', sql: COUNT, refused: 'JOIN_REQUIRED' },
    ];
    room.write({ 'one.test.yaml': JSON.stringify(testsOf(tests)), 'two.test.yaml': 'tests: [{ name: a }]' });
    const { code, stdout } = await cli('test', room.dir, '--format', 'junit');
    const elements = elementsOf(stdout);
    const first = (name) => elements.find(({ tag }) => tag === name);
    expect(code).to.equal(1);
    expect(first('testsuites')).to.include({ failures: '1' });
    expect(first('testsuite')).to.include({ name: 'one.test.yaml', tests: '2', errors: '0' });
    expect(first('testcase').name).to.equal(tests[0].name);
    expect(first('failure').text.trim()).to.equal('expected JOIN_REQUIRED, but the query was answered\n+ [300]');
    expect(first('error').message).to.include('sql');
  });

  it('fails in every format when it finds no test', async () => {
    room.write({ 'empty.test.yaml': 'tests: []', 'misnamed.tests.txt': 'tests: [{}]' });
    for (const format of ['table', 'github', 'junit']) {
      const { code, stdout, stderr } = await cli('test', room.dir, '--format', format);
      expect([code, stderr.includes('No test was found')]).to.deep.equal([1, true]);
      if (format === 'junit') expect(elementsOf(stdout)[0]).to.include({ errors: '1' });
    }
  });

  it('shows the rows that differ, or where their order does', async () => {
    const sql = "SELECT status, COUNT(*) AS n FROM customers WHERE status < 'N' GROUP BY status ORDER BY status";
    room.write({
      'rows.test.yaml': testsOf([
        {
          name: 'values',
          sql,
          rows: [
            ['MEMBER', 160],
            ['GOLD', 50],
          ],
        },
        {
          name: 'order',
          sql,
          rows: [
            ['MEMBER', 160],
            ['GOLD', 49],
          ],
          ordered: true,
        },
      ]),
    });
    const lines = (await cli('test', room.dir)).stdout.split('\n').filter((line) => line.startsWith(' '));
    expect(lines.map((line) => line.trim())).to.deep.equal([
      'rows differ (- expected, + got; 1 the same) in columns STATUS, n',
      '- ["GOLD", 50]',
      '+ ["GOLD", 49]',
      'the rows are right, but from row 1 their order is not',
      '- ["MEMBER", 160]',
      '+ ["GOLD", 49]',
    ]);
  });

  describe('with samples', () => {
    const sample = { account: 'acme-provider', source: 'customers', path: 'samples/few.csv' };
    const tests = [
      { name: 'counts the sample', sql: COUNT, rows: [[6]] },
      { name: 'keeps the policies', sql: 'SELECT * FROM customers', refused: 'AGGREGATION_REQUIRED' },
    ];
    const run = (samples) => cli('test', room.write({ 'few.test.yaml': testsOf(tests, { samples }) }).dir);
    beforeEach(() => {
      const few = room.read('acme-provider/customers.csv').split('\n').slice(0, 7).join('\n');
      room.write({ 'acme-provider/samples/few.csv': few });
    });

    it('needs none of the real data', async () => {
      const absent = doc('DataSource', 'absent', { file: { path: 'absent.csv' } });
      room.write({ 'acme-provider/customers.csv': null, 'acme-provider/absent.yaml': absent });
      const { code, stdout, stderr } = await run([sample]);
      expect([code, stdout.split('\n').at(-2)], stderr).to.deep.equal([0, '2 passed, 0 failed']);
    });

    it('leaves the real data to the other test files', async () => {
      room.write({ 'real.test.yaml': testsOf([{ name: 'counts all', sql: COUNT, rows: [[300]] }]) });
      expect((await run([sample])).stdout).to.include('3 passed, 0 failed');
    });

    const mistakes = [
      [{ source: 'PROVIDER_DB.DATA_SCH.CUSTOMER' }, /Did you mean PROVIDER_DB.DATA_SCH.CUSTOMERS/],
      [{ path: 'samples/none.csv' }, /few.test.yaml:4:5: error.*none.csv/],
      [{ path: '../acme-consumer/theirs.csv' }, /few.test.yaml:4:\d+: error/],
    ];
    for (const [mistake, message] of mistakes) {
      it(`fails, and says where, for ${JSON.stringify(mistake)}`, async () => {
        room.write({ 'acme-consumer/theirs.csv': room.read('acme-provider/samples/few.csv') });
        const { code, stderr } = await run([{ ...sample, ...mistake }]);
        expect(code).to.equal(1);
        expect(stderr).to.match(message);
      });
    }
  });
});
