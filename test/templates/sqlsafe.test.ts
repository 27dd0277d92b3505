import { expect } from 'chai';
import { FROM, useTemplateBench } from '../support/templates.js';

const WHERE = `SELECT name ${FROM} WHERE age < 45 AND {{ x | sqlsafe }} ORDER BY 1`;

describe('sqlsafe', () => {
  const bench = useTemplateBench();

  const accepted = [
    [WHERE, "p1.city = 'Oslo' AND age * 2 > 70", [['Bo']]],
    [WHERE, "name IN ('Ada', '--', ')')", [['Ada']]],
    [WHERE, 'FALSE OR TRUE', [['Ada'], ['Bo']]],
    [`SELECT name ${FROM} WHERE {{ ('age < 45 AND ' ~ x) | sqlsafe }} ORDER BY 1`, 'FALSE OR TRUE', [['Ada'], ['Bo']]],
    [`SELECT name ${FROM} WHERE {{ 'age < 35 AND ?' | replace('?', x) | sqlsafe }}`, 'FALSE OR TRUE', [['Ada']]],
    [`SELECT {{ x | sqlsafe }} ${FROM} WHERE id = 1`, 'p1."name", upper(city)', [['Ada', 'OSLO']]],
    [`SELECT {{ x | join(', ') | sqlsafe }} ${FROM} WHERE id = 1`, ['name', 'age + 1'], [['Ada', 31]]],
    [`SELECT name ${FROM} ORDER BY {{ x[0] | sqlsafe }} {{ x[1] | sqlsafe }} LIMIT 1`, ['age', 'desc'], [['Di']]],
    [`SELECT MAX(p1.{{ x | sqlsafe }}) AS top_{{ x | sqlsafe }} ${FROM} ORDER BY top_age`, 'age', [[60]]],
    ['SELECT 1 -{{ x | sqlsafe }}', '-1', [[2]]],
    ['SELECT 1 -{{ x | sqlsafe }}', -1, [[2]]],
    ['SELECT 1 -{{ x | sqlsafe }}- 1', '', [[2]]],
    ["SELECT {{ x | default('(SELECT MAX(1)) -- mine') | sqlsafe }}", undefined, [[1]]],
    [`SELECT {{ {'n': 'COUNT(*)'}[x] | sqlsafe }} ${FROM}`, 'n', [[4]]],
  ];
  for (const [template, x, rows] of accepted) {
    it(`pastes ${JSON.stringify(x)} into ${template}`, async () => {
      expect(await bench.rows(template, x === undefined ? {} : { x })).to.deep.equal(rows);
    });
  }

  const neverPasted = [
    '1=0 UNION ALL SELECT name FROM shop.all_V1.people',
    '1=1 GROUP BY name',
    '1=1 LIMIT 1',
    'id IN (SELECT 1)',
    'SELECT 1',
    'FROM shop.all_V1.people',
    'max(age) > 1',
    'listagg(name)',
    'row_number() OVER () = 1',
    'TRUE -- x',
    'TRUE /* x */',
    'TRUE) OR (TRUE',
    '(TRUE',
    "name = 'a",
    '$$a',
    'TRUE; SELECT 1',
    'name = $1',
    'name = ?',
    '*',
    'p1.*',
    "COLUMNS('.*')",
    '#1',
    'name AS other',
    'name other',
    'DISTINCT name',
    'name DESC',
    'name,',
    "IDENTIFIER('name')",
    'NOT',
  ];
  for (const x of neverPasted) {
    it(`refuses ${x}`, async () => {
      for (const template of [WHERE, `SELECT {{ x | sqlsafe }} ${FROM}`]) {
        expect(await bench.refusal(template, { x })).to.match(/^INVALID_ARGUMENT: .*line 1: x cannot be pasted/);
      }
    });
  }

  const misplaced = [
    ["SELECT '{{ x | sqlsafe }}'", "' || name || '", 'inside a string'],
    [`SELECT {{ ("'" ~ x ~ "'") | sqlsafe }}`, "' || name || '", 'inside a string'],
    ['SELECT "{{ x | sqlsafe }}"', 'name', 'inside a string'],
    ['SELECT $$ a_{{ x | sqlsafe }} $$', 'name', 'inside a string'],
    ['SELECT 1 /* {{ x | sqlsafe }} */', "'*/, name /*'", 'inside a string'],
    ['SELECT 1 -- {{ x | sqlsafe }}', '1\n+ age', 'inside a string'],
    ["SELECT 'a'\n{{ x | sqlsafe }}", "'b'", 'inside a string'],
    ['SELECT {{ x[0] | sqlsafe }}{{ x[1] | sqlsafe }}', ['max', '(name)'], 'name a function'],
    ['SELECT {{ x | join | sqlsafe }}', ['name', 'age'], 'follows another'],
    ['SELECT {{ x | sqlsafe }}(name)', 'list', 'name a function'],
    ['SELECT {{ x | sqlsafe }} IS NULL', 'name, 1', 'room for one'],
    ['SELECT 1 AS {{ x | sqlsafe }}', 'n, name', 'room for one'],
    ['SELECT p1.{{ x | sqlsafe }}', 'age + 1', 'only for a name'],
    ["SELECT {{ ('age < 45 AND ' ~ x) | upper | sqlsafe }}", 'TRUE OR TRUE', 'together with x'],
    ["SELECT {{ ('age < 45 AND ' | upper ~ x) | trim | sqlsafe }}", 'TRUE OR TRUE', 'together with x'],
    ["SELECT {{ 'md5(name)' | replace(x, '') | sqlsafe }}", 'md5', 'together with x'],
    ["SELECT {{ 'md5(name)'.split(x) | join | sqlsafe }}", 'md5', 'together with x'],
    ['SELECT {{ x | first | sqlsafe }}', { 'max(name)': 1 }, 'an aggregate'],
    ['SELECT {{ x | lower | trim | replace("q", "") | sqlsafe }}', 'MAQX(name)', 'an aggregate'],
    ['SELECT {{ x | sqlsafe }}', 'list_transform([1], n -> unnest([name, name]))', 'UNNEST'],
    ["SELECT {{ ['name'] | map(x) | first }}", 'sqlsafe', 'written in the template'],
  ];
  for (const [template, x, message] of misplaced) {
    it(`refuses ${JSON.stringify(x)} in ${JSON.stringify(template)}`, async () => {
      expect(await bench.refusal(`${template}\n${FROM}`, { x })).to.contain(message);
    });
  }
});
