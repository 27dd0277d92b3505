import { expect } from 'chai';
import { addSmallTables } from '../support/small-tables.js';
import { openWorkbench } from '../support/workbench.js';

const COMMENT = 'write -- in place of //';

const HINTS = [
  ['SELECT id FROM events WHERE day = "GOLD"', "For text, write single quotes: 'GOLD'."],
  ['SELECT id FROM events WHERE day IN (\n"it\'s", "b")', "For text, write single quotes: 'it''s'."],
  ['SELECT id FROM events WHERE day = ""', "For text, write single quotes: ''."],
  ['SELECT "prise" FROM events', 'Did you mean price?'],
  ['SELECT id FROM events WHERE day = ‘GOLD’', 'Curly quotes'],
  ['SELECT id FROM events WHERE day = “GOLD”', 'Curly quotes'],
  ['SELECT id FROM events WHERE day = ‘New York’ AND id = 1', 'Curly quotes'],
  ['SELECT id FROM events WHERE day = ‘2024-01-31’', 'Curly quotes'],
  ["SELECT id FROM events WHERE day = ‘GOLD'", 'Curly quotes'],
  ['SELECT id FROM “events”', 'Curly quotes'],
  ['SELECT `id` FROM events', 'Backticks'],
  ['SELECT id FROM `events`', 'Backticks'],
  ['SELECT e.`id`, 1 AS `a b` FROM events e', 'Backticks'],
  ['SELECT id FROM events WHERE `id` = 1', 'Backticks'],
  ['SELECT cuont(*) FROM events', 'Did you mean count?'],
  ['SELECT smu(id) FROM events', 'Did you mean sum?'],
  ['SELECT colaesce(id, 0) FROM events', 'Did you mean coalesce?'],
  ['SELECT row_numbr() OVER () FROM events', 'Did you mean row_number?'],
  ['SELECT di FROM events', 'Did you mean id?'],
  ['// events by flag\nSELECT flag, COUNT(*) FROM events GROUP BY 1', COMMENT],
  ['SELECT id, // the key\n  flag FROM events', COMMENT],
  ['SELECT id // key\nFROM events', COMMENT],
  ["SELECT id // don't\nFROM events", COMMENT],
  ['SELECT id FROM events WHERE id = 1 // only the first\n  AND flag', COMMENT],
  ['SELECT id FROM events // all', COMMENT],
  ['SELECT id //\nFROM events', COMMENT],
  ['SELECT id FROM events WHERE id = 1 //', COMMENT],
  ['////////\nSELECT 1', COMMENT],
];

describe('a refusal', () => {
  let bench;
  before(async () => {
    bench = await openWorkbench();
    bench.offer(Object.fromEntries((await addSmallTables(bench)).map((name) => [name, {}])));
  });
  after(() => bench.close());

  for (const [sql, hint] of HINTS) {
    it(`of ${JSON.stringify(sql)} says "${hint}"`, async () => {
      expect((await bench.outcome(sql)).error.hint).to.include(hint);
    });
  }

  it('has no word on quotes or slashes that are inside text or a comment', async () => {
    const { error } = await bench.outcome("SELECT 'http://a `b` “c”', /* // ` */ nothing FROM events");
    expect(error.hint).to.match(/^The columns here are/);
  });

  it('says how many arguments a function takes', async () => {
    expect((await bench.outcome("SELECT lower('a', 'b')")).error.message).to.equal('LOWER takes 1 argument.');
    expect((await bench.outcome("SELECT concat_ws('a')")).error.message).to.equal(
      'CONCAT_WS takes 2 or more arguments.',
    );
  });

  it('does not come where // divides', async () => {
    expect((await bench.query('SELECT 7 // 2, id\n// 2 FROM events WHERE id = 5')).rows).to.deep.equal([[3, 2]]);
  });
});
