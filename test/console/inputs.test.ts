import { CompletionContext } from '@codemirror/autocomplete';
import { EditorState } from '@codemirror/state';
import { expect } from 'chai';
import { complete } from '../../src/console/pages/query/completion.js';
import { separators } from '../../src/console/pages/query/insertion.js';
import { viewsOf } from '../../src/console/pages/query/views.js';
import { analysisOf, neededSlotsOf, slotsOf } from '../../src/console/pages/templates/arguments.js';

describe("the console's template form", () => {
  const sent = (parameter: object, text: string, more = {}) =>
    analysisOf(
      't_V1',
      { template: '', parameters: [{ name: 'p', ...parameter }] },
      { views: { source_table: [], my_table: [] }, values: [['p', text]], others: '', ...more },
    );

  for (const [type, text, json] of [
    ['string', '007', '"007"'],
    ['integer', '9007199254740993', '9007199254740993'],
    ['number', '0.10', '0.10'],
    ['boolean', 'false', 'false'],
    ['array', 'a, b\n\n c ', '["a, b","c"]'],
    ['array', '[1, ["x"]]', '[1,["x"]]'],
    ['object', '{"n": 12345678901234567890}', '{"n":12345678901234567890}'],
    [undefined, 'treated', '"treated"'],
    [undefined, '1', '1'],
    [undefined, '"1"', '"1"'],
  ]) {
    it(`sends the ${type ?? 'untyped'} value ${JSON.stringify(text)} as ${json}`, () => {
      expect(sent({ type }, text)).to.contain(`"arguments":{"p":${json}}`);
    });
  }

  it('leaves out an empty field, so that its default holds', () => {
    expect(sent({ required: true, default: 3 }, '')).to.contain('"arguments":{}');
  });

  it('refuses what it cannot send as typed', () => {
    expect(() => sent({ required: true }, ' ')).to.throw('needs this');
    expect(() => sent({ type: 'integer' }, '1.5')).to.throw('whole number');
    expect(() => sent({ type: 'number' }, '1,5')).to.throw('a number');
    expect(() => sent({ type: 'array' }, '[1,')).to.throw('JSON list');
    expect(() => sent({ type: 'object' }, '[]')).to.throw('JSON object');
  });

  it('never moves a view up into an empty place', () => {
    expect(() => sent({}, '', { views: { source_table: ['', 'a.b.c'], my_table: [] } })).to.throw('Choose a view');
  });

  it('has a place for each view that the text names', () => {
    const spec = { template: '{{ source_table[2] }} {{ source_table[0] }} {% for t in my_tables %}' };
    expect([slotsOf(spec, 'source_table'), slotsOf(spec, 'my_table')]).to.deep.equal([3, 1]);
  });

  it('requires only the views that every run reads', () => {
    const needed = (template, parameters = []) => neededSlotsOf({ template, parameters }, 'source_table');
    expect(needed('{{ source_table[0] }} {{ my_table[0] if my_table else source_table[1] }}')).to.equal(1);
    expect(
      needed('{% if x %}{{ source_table[2] }}{% endif %}{# {{ source_table[3] }} #}{{ source_table[1] }}'),
    ).to.equal(2);
    expect(needed('{% for t in source_table %}{{ t }}{% endfor %}')).to.equal(0);
    expect(needed('', [{ name: 'source_tables', required: true }])).to.equal(1);
  });
});

describe("the console's completion", () => {
  const dataset = (provider: string, alias: string, names: string[], runners = ['me']) => ({
    ...{ provider, alias, runners, columns: names.map((name) => ({ name, type: 'VARCHAR' })) },
    freeform: { view: `SFDCR_X.FREEFORM_SQL.${provider}_${alias}`.toUpperCase() },
  });
  const views = viewsOf(
    [
      dataset('a', 'people', ['id', 'say "hi"']),
      dataset('a', 'orders', ['order']),
      dataset('b', 'orders', ['total']),
      dataset('me', 'given', ['x'], ['other']),
    ],
    'me',
  );
  const offered = (text: string) => {
    const context = new CompletionContext(EditorState.create({ doc: text.replace('|', '') }), text.indexOf('|'), true);
    return complete(context, views).options.map(({ apply, label }) => apply ?? label);
  };

  it('offers the views that the account can read, by a name that means one alone', () => {
    expect(offered('SELECT 1 FROM |').filter((name) => !name.includes('.'))).to.deep.equal([
      'people',
      'A_ORDERS',
      'B_ORDERS',
    ]);
  });

  it("offers one view's columns after its alias, quoted where they must be", () => {
    expect(offered('SELECT p.| FROM people AS p JOIN a_orders o')).to.deep.equal(['id', '"say ""hi"""']);
    expect(offered('SELECT o.o| FROM people p JOIN SFDCR_X.FREEFORM_SQL.A_ORDERS o')).to.deep.equal(['"order"']);
  });

  it('offers the columns of the views that the query names', () => {
    expect(offered('SELECT | FROM b_orders')).to.include('total').and.not.include('id');
  });
});

describe("a name that is picked from the console's list", () => {
  for (const [text, expected] of [
    ['SELECT|', 'SELECT x'],
    ['SELECT a|', 'SELECT a, x'],
    ['SELECT "a b"| FROM t', 'SELECT "a b", x FROM t'],
    ['SELECT COUNT(*)|', 'SELECT COUNT(*), x'],
    ['SELECT *|', 'SELECT *, x'],
    ['SELECT a *|', 'SELECT a * x'],
    ['SELECT a,|', 'SELECT a, x'],
    ['SELECT |a', 'SELECT x, a'],
    ['SELECT |FROM t', 'SELECT x FROM t'],
    ['SELECT SUM(|)', 'SELECT SUM(x)'],
    ['SELECT t.|', 'SELECT t.x'],
    ['SELECT -- a\n|', 'SELECT -- a\nx'],
    ['ORDER BY a DESC|', 'ORDER BY a DESC, x'],
  ]) {
    it(`turns ${JSON.stringify(text)} into ${JSON.stringify(expected)}`, () => {
      const [before, after] = text.split('|');
      const [lead, trail] = separators(before, after);
      expect(`${before}${lead}x${trail}${after}`).to.equal(expected);
    });
  }
});
