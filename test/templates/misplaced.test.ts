import { expect } from 'chai';
import { refusalOf } from '../support/room.js';
import { FROM, useTemplateBench } from '../support/templates.js';

describe('a list in a template', () => {
  const bench = useTemplateBench();
  const count = (condition) => `SELECT COUNT(*) ${FROM} WHERE ${condition}`;

  for (const [condition, x] of [
    ['city IN ({{ x | inclause }})', ['Oslo', 'Rome']],
    ['city NOT IN (( {{ x | inclause }} ))', ['Oslo', 'Kiev']],
    ["lower(city) IN ('kiev', {{ x | inclause }})", ['oslo', 'rome']],
    ['age IN ({{ x | inclause }})', [30, 40]],
    ['city = {{ x | inclause }}', ['Oslo', 'Rome']],
    ['city IN ({{ x }})', ['Oslo', 'Rome']],
    ["city IN ({{ x | join(', ') }})", ['Oslo', 'Rome']],
    ["age NOT IN ({{ ','.join(x) }})", [30, 40]],
    ['age IN ({{ x | bind }})', [30, 40]],
    ['city IN {{ [x] | inclause }}', ['Oslo', 'Rome']],
  ]) {
    it(`is refused in ${condition}, where it would match nothing`, async () => {
      expect((await refusalOf(bench.rows(count(condition), { x }))).hint).to.contain('drop the brackets');
    });
  }

  for (const [condition, x, rows] of [
    ['city IN {{ x | inclause }}', ['Oslo', 'Kiev'], 2],
    ["age IN ({{ x | join(', ') | sqlsafe }})", [30, 40], 2],
    ['city IN {{ x }}', ['Oslo', 'Kiev'], 2],
    ['city IN ({{ x | inclause }})', ['Oslo'], 2],
    ['(city, age) IN ({{ x | inclause }}, NULL)', ['Oslo', 30], 1],
    ['[city, name] IN ({{ x }})', ['Oslo', 'Bo'], 1],
  ]) {
    it(`is read in ${condition} with ${JSON.stringify(x)}`, async () => {
      expect(await bench.rows(count(condition), { x })).to.deep.equal([[rows]]);
    });
  }
});

describe('a value that is printed where SQL takes none', () => {
  const bench = useTemplateBench();

  for (const [sql, remedy = 'sqlsafe'] of [
    ['SELECT {{ x }}.city FROM IDENTIFIER({{ source_table[0] }}) {{ x }}'],
    [`SELECT {{ x }}.city ${FROM}`],
    [`SELECT {{ x }}.* ${FROM}`],
    [`SELECT p1.{{ x }} ${FROM}`],
    [`SELECT city AS {{ x }} ${FROM}`],
    [`SELECT city AS total_{{ x }} ${FROM}`],
    [`SELECT {{ x }}(age) ${FROM}`],
    [`SELECT city ${FROM} ORDER BY city {{ x }}`],
    [`SELECT city ${FROM} WHERE age {{ x }} 1`],
    [`SELECT 1 ${FROM} JOIN IDENTIFIER({{ source_table[1] }}) USING ({{ x }})`],
    ['WITH {{ x }} AS (SELECT 1) SELECT 1'],
    ['SELECT {{ x }} FROM {{ source_table[0] }}', 'IDENTIFIER({{ x }})'],
    ['SELECT now() - INTERVAL {{ x }} DAY', 'INTERVAL ({{ x }}) DAY'],
    ['SELECT DATE {{ x }}', 'CAST({{ x }} AS DATE)'],
  ]) {
    it(`is refused at its line in ${sql}`, async () => {
      const { code, message, hint } = await refusalOf(bench.rows(`-- one\n${sql}`, { x: 'p1' }));
      expect(`${code}: ${message}`).to.match(/^SYNTAX_ERROR: Template t_V1, line 2: A printed value stands[^$]*$/);
      expect(hint).to.contain(remedy);
    });
  }

  it('is not blamed for another mistake', async () => {
    expect(await bench.refusal('SELECT {{ 1 }} FROM FROM')).to.contain('at or near "FROM"');
  });
});
