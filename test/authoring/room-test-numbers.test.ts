import { expect } from 'chai';
import { diffRows } from '../../src/authoring/room-tests/compare.js';
import { runRoomTests } from '../../src/authoring/room-tests/run.js';
import { TestRoom } from '../support/room.js';

/** An expression, what a test may write for it, and what it may not. */
const CASES = [
  [
    '500000220',
    ['500000220', '500000220.0', '5.0000022e8', '0x1DCD65DC'],
    ['500000000', '500000220.00000000001', '"500000220"'],
  ],
  [
    '9007199254740993',
    ['9007199254740993', '"9007199254740993"', '9007199254740993.0'],
    ['9007199254740992', '9.007199254740992e15'],
  ],
  ['9007199254740992', ['9007199254740992'], ['9007199254740993', '9007199254740993.0', '0x20000000000001']],
  ['-100000000000000000000', ['-1e20', '-100000000000000000000'], ['1e20', '-100000000000000000001']],
  ['1234567.50', ['1234567.5', '+1234567.500'], ['1234567.51', '1234567']],
  ['12345678901234567.890', ['12345678901234567.89'], ['12345678901234567.88', '12345678901234568']],
  ['0.10000000000000000001', ['.10000000000000000001'], ['0.1', '0.10000000000000000002']],
  ['0', ['-0.0', '0e5'], ['1e-400', 'null', 'false', '""']],
  ['CAST(1 AS DOUBLE) / 3', ['0.3333333', '0.33333333333333333333333'], ['0.33333']],
  ['CAST(1e20 AS DOUBLE)', ['100000000000000000001', '1e20'], ['1e400']],
  ['CAST(0.1 AS FLOAT)', ['0.10000000149'], ['0.1001']],
  ["'9007199254740993'", ['"9007199254740993"'], ['"9007199254740993.0"']],
  ["'12'", ['"12"'], ['12']],
  ['[500000220]', ['[500000220]'], ['[500000000]']],
  ['[CAST(1 AS DOUBLE) / 3]', ['[0.3333333]'], ['[0.333]']],
] as const;

describe('numbers in a room test', () => {
  let passed;
  before(async () => {
    const tests = CASES.flatMap(([sql, right, wrong]) =>
      [...right, ...wrong].map(
        (cell) => `  - { name: ${JSON.stringify(`${sql} = ${cell}`)}, sql: "SELECT ${sql}", rows: [[${cell}]] }`,
      ),
    );
    const room = new TestRoom({ 'numbers.test.yaml': ['---', '---', 'as: anyone', 'tests:', ...tests].join('\r\n') });
    const { results, problems } = await runRoomTests(room.dir).finally(() => room.close());
    expect(problems).to.deep.equal([]);
    passed = new Map(results.map(({ name, failure }) => [name, failure.length === 0]));
  });

  for (const [sql, right, wrong] of CASES) {
    it(`${sql} is ${right.join(' or ')}, and not ${wrong.join(' or ')}`, () => {
      for (const cell of right) expect(passed.get(`${sql} = ${cell}`), cell).to.equal(true);
      for (const cell of wrong) expect(passed.get(`${sql} = ${cell}`), cell).to.equal(false);
    });
  }

  it('gives each part of a struct or a map the rule of its own type', () => {
    const type = 'STRUCT("a, ""b" DECIMAL(18,2), "mean" DOUBLE, "by" MAP(BIGINT, FLOAT[2]))[]';
    const cell = (total, mean, key, share) => [{ 'a, "b': total, mean, by: [{ key, value: [share, 0] }] }];
    const matches = (...parts) =>
      diffRows([[cell(...parts)]], [[cell(1e9, 1e9, 1e9, 1e9)]], [{ name: 'c', type }], false).length === 0;
    expect(matches(1e9, 1e9 + 1, 1e9, 1e9 + 1)).to.equal(true);
    expect(matches(1e9 + 1, 1e9, 1e9, 1e9)).to.equal(false);
    expect(matches(1e9, 1e9, 1e9 + 1, 1e9)).to.equal(false);
  });
});
