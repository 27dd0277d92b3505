import { join } from 'node:path';
import { expect } from 'chai';
import { refusalOf, TestRoom } from '../support/room.js';

async function roomOf(name) {
  const room = TestRoom.copyOf(join(import.meta.dirname, '../rooms', name));
  await room.apply();
  return room;
}

describe('a refusal', () => {
  let room;
  before(async () => (room = await roomOf('policy-cases')));
  after(() => room.close());
  const query = (sql) => room.query('runner', sql, 'cases');

  // The ^ marks where the refusal must point.
  for (const [marked, code, ...words] of [
    ["SELECT 'é😀', city\nFROM ^people", 'AGGREGATION_REQUIRED', 'people', 'three', 'at least 3'],
    [
      'SELECT COUNT(*), ^MAX(amount) FROM orders',
      'AGGREGATE_NOT_ALLOWED',
      'orders',
      'three',
      'MAX',
      'groups by person',
    ],
    [
      'SELECT SUM(amount) FROM strict_orders WHERE ^person = 1',
      'ENTITY_KEY_RESTRICTED',
      'strict_orders',
      'three_strict',
      'COUNT(person)',
    ],
    ['SELECT 1 FROM mine, ^joinable', 'JOIN_REQUIRED', 'joinable', 'must_join', 'on id'],
    ['SELECT 1 FROM mine m JOIN joinable j ON m.id = ^j.age', 'JOIN_KEY_NOT_ALLOWED', 'joinable', 'must_join', 'age'],
    ['SELECT age, 1 + ^id FROM guarded', 'PROJECTION_DENIED', 'guarded', 'deny', 'COUNT(id)'],
    ['SELECT COUNT(*) FROM (FROM people LIMIT ^5)', 'UNSUPPORTED_SQL', 'people', 'three', 'LIMIT'],
    ['SELECT\u00a0/* é */\u00a0^citty FROM guarded', 'COLUMN_NOT_FOUND', 'Did you mean city?'],
    ['SELECT 1 FROM ^peeple', 'VIEW_NOT_FOUND', 'Did you mean people?'],
    ['SELECT ^lenght(segment) FROM mine', 'UNSUPPORTED_SQL', 'Did you mean length?'],
    ["SELECT 'é😀' FROM ^WHERE", 'SYNTAX_ERROR', 'WHERE'],
    ['SELECT ^segment, COUNT(*) FROM mine', 'SYNTAX_ERROR', 'segment', 'GROUP BY'],
    ['SELECT ^id FROM mine a, mine b', 'SYNTAX_ERROR', 'ambiguous', 'a.id, b.id'],
    ['SELECT 1 FROM mine WHERE ^COUNT(*) > 1', 'SYNTAX_ERROR', 'HAVING'],
    ['SELECT ^SUM(segment) FROM mine', 'INVALID_ARGUMENT', 'SUM', 'VARCHAR'],
    ['SELECT COUNT(1 + ^upper(age)) FROM people', 'INVALID_ARGUMENT', 'UPPER', 'BIGINT'],
    ['SELECT 1 FROM mine a JOIN mine b ON a.id ^= b.segment', 'INVALID_ARGUMENT', 'mine.segment is text'],
  ]) {
    it(`teaches: ${marked}`, async () => {
      const refusal = await refusalOf(query(marked.replace('^', '')));
      expect(refusal.code).to.equal(code);
      expect(refusal.position?.offset).to.equal(marked.indexOf('^'));
      for (const word of words) expect(`${refusal.message} ${refusal.hint}`).to.include(word);
    });
  }

  it('gives rewrites that pass', async () => {
    const raw = await refusalOf(query('FROM orders'));
    expect((await query(raw.hint.split('as in: ')[1])).rows).to.have.length(2);
    const unjoined = await refusalOf(query('FROM joinable'));
    const from = unjoined.hint.split('equality: ')[1].replace('<your dataset>', 'mine').replace('<key>', 'id');
    expect((await query(`SELECT COUNT(*) ${from}`)).rows).to.deep.equal([[8]]);
  });

  it('comes with a notice that reads the same whether or not anything was hidden', async () => {
    const [hidden, whole] = await Promise.all(
      ['city', 'tier'].map((key) => query(`SELECT ${key}, COUNT(*) FROM people GROUP BY 1`)),
    );
    expect(hidden.notices).to.deep.equal(whole.notices).and.have.length(1);
    expect(hidden.notices[0]).to.include('at least 3 rows');
  });

  it('names a changed threshold at once', async () => {
    await room.edit('provider/resources.yaml', '{min_group_size: 3}', '{min_group_size: 7}').apply();
    const { rows, notices } = await query('SELECT tier, COUNT(*) FROM people GROUP BY 1');
    expect(rows).to.deep.equal([['a', 8]]);
    expect(notices[0]).to.include('at least 7 rows');
  });
});

describe('what a runner is told of a source’s own policies', () => {
  const PRIVATE = /patient|region|europe|domain_only|no_salary|visits\.csv|split_part|upper\(/i;
  let room;
  before(async () => (room = await roomOf('layers')));
  after(() => room.close());

  it('is nothing but their rules, in refusals and notices', async () => {
    for (const sql of [
      'FROM visits',
      'SELECT MAX(cost) FROM visits',
      'SELECT SUM(salary) FROM visits',
      'SELECT patien, regio FROM visits',
    ]) {
      const { message, hint } = await refusalOf(room.query('analyst', sql, 'layers'));
      expect(`${message} ${hint}`.replace('"patien"', '')).to.not.match(PRIVATE);
    }
    const { notices } = await room.query('analyst', 'SELECT COUNT(*) FROM visits', 'layers');
    expect(notices.join(' ')).to.include('2 entities').and.include('3 rows').and.not.match(PRIVATE);
  });

  it('is nothing more in an explanation, which runs nothing', async () => {
    const { analyses } = await room.open();
    const caller = { account: 'analyst', protocol: 'cli', collaboration: 'layers' };
    const endless = 'SELECT COUNT(*) FROM visits, (WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n FROM r) FROM r)';
    const table = await analyses.explain(caller, { sql: endless });
    expect(table.rows.map((row) => row.slice(0, 3))).to.deep.equal([
      ['visits', 'has_no_name', 'row access'],
      ['visits', 'shout', 'masking'],
      ['visits', 'month_only', 'masking'],
      ['visits', 'three_visits', 'aggregation'],
    ]);
    expect(JSON.stringify(table)).to.include('fewer than 3 rows').and.not.match(PRIVATE);
    expect((await refusalOf(analyses.explain(caller, { sql: 'FROM visits' }))).code).to.equal('AGGREGATION_REQUIRED');
  });
});

describe('free-form SQL from a runner that has templates only', () => {
  let room;
  before(async () => {
    room = TestRoom.copyOf(join(import.meta.dirname, '../../examples/ad-measurement'));
    await room.apply();
  });
  after(() => room.close());

  it('is pointed to the offerings, though nothing waits', async () => {
    const { code, hint } = await refusalOf(room.query('measurement', 'SELECT 1 FROM readers', 'spring_campaign'));
    expect(code).to.equal('VIEW_NOT_FOUND');
    expect(hint).to.include('`anteroom get offerings` shows what only templates can read');
  });
});
