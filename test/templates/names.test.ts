import { expect } from 'chai';
import { FROM, useTemplateBench } from '../support/templates.js';

const CITIES = [
  ['Oslo', 2],
  ['Rome', 2],
];

describe('a qualified name in a template', () => {
  const bench = useTemplateBench();
  const counted = (name) => `{% set side = 'p1' %}SELECT ${name}, COUNT(*) ${FROM} GROUP BY 1 ORDER BY 1`;

  for (const name of [
    'p1.IDENTIFIER({{ x | column_policy }})',
    'P1 . identifier( {{ x | column_policy }} )',
    '"p1".IDENTIFIER({{ x | column_policy }})',
    '{{ side | sqlsafe }}.IDENTIFIER({{ x | column_policy }})',
    'IDENTIFIER({{ side }}).IDENTIFIER({{ x | column_policy }})',
    'IDENTIFIER({{ side }}).{{ x | sqlsafe | column_policy }}',
    "IDENTIFIER('p1').{{ x | sqlsafe | column_policy }}",
    'upper(p1.name)[1:0] || p1.IDENTIFIER({{ x | column_policy }})',
  ]) {
    it(`is read, and judged, as ${name}`, async () => {
      expect(await bench.rows(counted(name), { x: 'city' })).to.deep.equal(CITIES);
      expect(await bench.refusal(counted(name), { x: 'id' })).to.contain('column_policy does not allow the column id');
    });
  }

  it('is judged as its list, where it is a lambda’s parameter', async () => {
    const sql = `SELECT list_transform([p1.id], v -> {{ x | sqlsafe | column_policy }}) ${FROM}`;
    expect(await bench.refusal(sql, { x: 'v || p1.city' })).to.contain('column_policy does not allow the column id');
  });

  it('stays within the table that the template names', async () => {
    const sql = `SELECT p1.IDENTIFIER({{ x }}) ${FROM} JOIN IDENTIFIER({{ source_table[1] }}) p2 USING (id)`;
    expect(await bench.refusal(sql, { x: 'p2.city' })).to.match(/^COLUMN_NOT_FOUND/);
  });

  it('is refused for a table, whose qualifier would otherwise be lost', async () => {
    expect(await bench.refusal('SELECT 1 FROM a.IDENTIFIER({{ source_table[0] }})')).to.match(/^UNSUPPORTED_SQL/);
  });
});
