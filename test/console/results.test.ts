import { expect } from 'chai';
import { readTable } from '../../src/console/api/read-table.js';
import { choiceIn, filterOf, spanOf } from '../../src/console/pages/audit/choice.js';
import { timelineOf } from '../../src/console/pages/audit/timeline.js';
import { cellLine } from '../../src/console/results/cell.js';
import { namedPlan, planIn, usualPlan } from '../../src/console/results/chart-plan.js';
import { pointsOf } from '../../src/console/results/points.js';
import { ticksFor } from '../../src/console/results/scale.js';
import { shortened } from '../../src/console/results/shorten.js';
import { refusalOf } from '../support/room.js';

const head = { columns: [{ name: 'a', type: 'VARCHAR' }], notices: [], revision: '1' };

/** Sends its lines a byte at a time. */
function response(...lines: object[]) {
  const bytes = Buffer.from(lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
  return new Response(ReadableStream.from([...bytes].map((byte) => Uint8Array.of(byte))));
}

describe("the console's reader of results", () => {
  it('joins lines and characters that arrive in pieces', async () => {
    const counts = [];
    const table = await readTable(
      response(head, { rows: [['é😀']] }, { rows: [[null]] }, { end: { rows: 2 } }),
      (count) => counts.push(count),
    );
    expect(table).to.deep.equal({ ...head, rows: [['é😀'], [null]] });
    expect(counts).to.deep.equal([1, 2]);
  });

  it('gives no rows of a result that was cut short or refused late', async () => {
    const failure = (...last) => refusalOf(readTable(response(head, { rows: [['x']] }, ...last), () => {}));
    expect((await failure()).message).to.contain('before the result was complete');
    expect((await failure({ end: { rows: 2 } })).code).to.equal('UNAVAILABLE');
    expect((await failure({ error: { code: 'LIMIT_EXCEEDED', message: 'm', hint: 'h' } })).code).to.equal(
      'LIMIT_EXCEEDED',
    );
  });
});

describe("the console's charts", () => {
  const table = (type: string, rows: unknown[][]) => ({
    columns: [
      { name: 'x', type },
      { name: 'y', type: 'HUGEINT' },
    ],
    rows,
  });

  const plain = { across: [0], split: [], drawn: [1] };

  it('have an axis that starts at zero and covers every value', () => {
    expect(ticksFor([3, 63])).to.deep.equal([0, 20, 40, 60, 80]);
    expect(ticksFor([-0.25, 0.1])).to.deep.equal([-0.3, -0.2, -0.1, 0, 0.1]);
    expect(ticksFor([1], true)).to.deep.equal([0, 1]);
    expect(ticksFor([])).to.deep.equal([0, 1]);
    expect(ticksFor([-Number.MAX_VALUE, Number.MAX_VALUE]).every(Number.isFinite)).to.equal(true);
  });

  it('never draw NULL as zero, and read a long number out exactly', () => {
    const { points, notes } = pointsOf(
      table('VARCHAR', [
        [null, '9007199254740993'],
        ['b', null],
      ]),
      'bar',
      plain,
    );
    expect(points.map(({ label, values, texts }) => [label, values[0], texts[0]])).to.deep.equal([
      ['NULL', 2 ** 53, '9007199254740993'],
      ['b', null, 'NULL'],
    ]);
    expect(notes).to.deep.equal(['Not drawn, for being NULL or not finite: 1 value.']);
  });

  it('put a line over time at the true distances, and say what has no place', () => {
    const rows = [
      ['2030-01-05 01:00:00+01', 3],
      [null, 9],
      ['2030-01-01 00:00:00+00', 1],
      ['2030-01-02 00:00:00+00', 2],
    ];
    const { points, notes } = pointsOf(table('TIMESTAMP WITH TIME ZONE', rows), 'line', plain);
    expect(points.map(({ at, values }) => [at, values[0]])).to.deep.equal([
      [0, 1],
      [0.25, 2],
      [1, 3],
    ]);
    expect(notes).to.deep.equal(['Left out, for a NULL or infinite place on the axis: 1 row.']);
  });

  it('say when they draw only some rows', () => {
    const { notes } = pointsOf(table('BIGINT', Array(1000).fill([1, 1])), 'bar', plain);
    expect(notes).to.deep.equal(['Only the first 200 of 1,000 rows are drawn.']);
  });

  const typed = (columns: Record<string, string>, rows: unknown[][]) => ({
    columns: Object.entries(columns).map(([name, type]) => ({ name, type })),
    rows,
  });
  const byMonth = typed({ tier: 'VARCHAR', month: 'BIGINT', buyers: 'BIGINT' }, [
    ['a', 2, 20],
    ['b', 1, 5],
    ['a', 1, 10],
  ]);

  for (const [what, result, plan] of [
    ['a key of numbers beside one of text', byMonth, { across: [1], split: [0], drawn: [2] }],
    [
      'a key that only the rows show to be one',
      typed({ tier: 'VARCHAR', age: 'BIGINT', buyers: 'BIGINT' }, byMonth.rows),
      { across: [1], split: [0], drawn: [2] },
    ],
    [
      'the measure first',
      typed({ 'count_star()': 'BIGINT', age: 'BIGINT' }, [
        [7, 30],
        [9, 40],
      ]),
      { across: [1], split: [], drawn: [0] },
    ],
    [
      'two measures',
      typed({ city: 'VARCHAR', n: 'BIGINT', spend: 'DOUBLE' }, [
        ['a', 1, 2],
        ['b', 3, 4],
      ]),
      { across: [0], split: [], drawn: [1] },
    ],
    [
      'a key that describes another',
      typed({ city: 'VARCHAR', land: 'VARCHAR', n: 'BIGINT' }, [
        ['a', 'x', 2],
        ['b', 'x', 4],
      ]),
      { across: [0, 1], split: [], drawn: [2] },
    ],
  ]) {
    it(`draw the measure of ${what}`, () => expect(usualPlan(result)).to.deep.equal(plan));
  }

  it('draw a series for each value of a second key', () => {
    const { points, names, isAmbiguous } = pointsOf(byMonth, 'line', usualPlan(byMonth));
    expect([names, isAmbiguous]).to.deep.equal([['a', 'b'], false]);
    expect(points.map(({ label, values }) => [label, ...values])).to.deep.equal([
      ['1', 10, 5],
      ['2', 20, null],
    ]);
  });

  it('join no rows that share a place, and lose none', () => {
    const { points, notes, isAmbiguous } = pointsOf(byMonth, 'line', { across: [1], split: [], drawn: [2] });
    expect(points.flatMap(({ values }) => values)).to.deep.equal([5, 10, 20]);
    expect([isAmbiguous, notes[0]]).to.deep.equal([
      true,
      'Several rows share a place on the axis, so no line joins them.',
    ]);
  });

  it('say when there are more series than colours', () => {
    const many = { ...byMonth, rows: Array.from({ length: 15 }, (_, i) => [`t${i}`, 1, i]) };
    expect(pointsOf(many, 'line', usualPlan(many)).notes).to.deep.equal(['Only the first 12 of 15 series are drawn.']);
  });

  it('keep a choice by the names of its columns', () => {
    const kept = namedPlan({ across: [0], split: [], drawn: [2] }, byMonth.columns);
    expect(planIn(byMonth.columns.toReversed(), kept)).to.deep.equal({ across: [2], split: [], drawn: [0] });
    expect(planIn(byMonth.columns.slice(1), kept)).to.equal(undefined);
  });

  it('cut long labels where they are alike, and never to the same text', () => {
    const stem = 'Spring campaign for loyal customers, ';
    expect(shortened([`${stem}north`, `${stem}south`, 'short'], 20)).to.deep.equal(['…north', '…south', 'short']);
    expect(shortened([`${stem}north`, `${stem}south`, `Autumn ${stem}`], 20).slice(0, 2)).to.deep.equal([
      'Spring…tomers, north',
      'Spring…tomers, south',
    ]);
    const hard = ['a', 'b'].flatMap((one) => ['c', 'd'].map((other) => stem + one + stem + other));
    for (const most of [8, 20]) {
      expect(new Set(shortened(hard, most)).size).to.equal(4);
      for (const label of shortened(hard, most)) expect(label.length).to.be.at.most(most);
    }
  });
});

describe("the console's cells", () => {
  for (const [type, cell, text] of [
    ['DECIMAL(10,2)', 1.5, '1.50'],
    ['DECIMAL(10,2)', -3, '-3.00'],
    ['DECIMAL(10,2)', 0, '0.00'],
    ['DECIMAL(18,10)', 1.5e-7, '0.0000001500'],
    ['DECIMAL(38,2)', 1e21, '1000000000000000000000.00'],
    ['DECIMAL(38,3)', '12345678901234567890.120', '12345678901234567890.120'],
    ['DECIMAL(10,0)', 15, '15'],
    ['DECIMAL(4,1)[]', [1, null], '[1.0,null]'],
    ['DOUBLE', 1.5, '1.5'],
  ]) {
    it(`show the ${type} ${cell} as ${text}`, () => expect(cellLine(cell, { name: 'a', type })).to.equal(text));
  }
});

describe("the console's audit filters", () => {
  const choice = (search: string) => choiceIn(new URLSearchParams(search));
  const now = Date.parse('2030-01-07T15:30:00Z');

  it('ask for all of a range, and for both days whole', () => {
    expect(filterOf(choice('since=24h'), []).since).to.equal('24h');
    expect(filterOf(choice('since=all'), []).since).to.equal(undefined);
    expect(filterOf(choice('from=2030-01-01&to=2030-01-31'), [])).to.include({
      since: '2030-01-01',
      until: '2030-02-01T00:00:00.000Z',
    });
  });

  it('refuse what they would otherwise pass over', () => {
    expect(() => filterOf(choice('where=a/b'), [])).to.throw('no part in a/b');
    expect(() => spanOf(choice('from=2030-02-30'), now)).to.throw('not a date');
    expect(() => spanOf(choice('from=2030-02-02&to=2030-02-01'), now)).to.throw('after the last');
  });

  it('count every period that a range touches, the quiet ones too', () => {
    const rows = [
      ['2029-12-31T00:00:00Z', 'CANCELLED', 1, 0],
      ['2030-01-02T00:00:00Z', 'OK', 2, 10],
      ['2030-01-02T00:00:00Z', 'JOIN_REQUIRED', 1, 0],
      ['2030-01-02T00:00:00Z', 'SYNTAX_ERROR', 3, 0],
      ['2030-01-06T00:00:00Z', 'UNFINISHED', 1, null],
    ];
    const timeline = (search) => timelineOf({ ...head, rows }, spanOf(choice(search), now));
    expect(timeline('since=7d').points.map(({ values }) => values.join(''))).to.deep.equal(
      '0010 0000 2400 0000 0000 0000 0001 0000'.split(' '),
    );
    expect(timeline('since=7d')).to.deep.include({ totals: [2, 4, 1, 1], rows: 10 });
    expect(timeline('since=all').points[0].label).to.equal('2029-12-31');
    expect(timeline('from=0002-01-01&to=9999-01-01').points).to.have.length(7);
  });
});
