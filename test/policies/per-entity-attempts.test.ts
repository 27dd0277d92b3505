import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { comparable, openWorkbench } from '../support/workbench.js';

/** All that differs between the worlds is person 11's: an income, an amount, and whether an order has lost its key. */
const WORLDS = [
  { income: 500, amount: 42, orders: '' },
  { income: 700, amount: 99, orders: ", (11, 111, 'web', 5), (NULL, 112, 'post', 1)" },
];

async function openWorld({ income, amount, orders }) {
  const bench = await openWorkbench();
  const people = `SELECT i AS id, ['Oslo', 'Rome', 'Lima'][i % 3 + 1] AS city, if(i = 11, ${income}, 10 * i)::BIGINT AS income FROM range(1, 13) r(i)`;
  await bench.table('people', people);
  await bench.table('sorted', `${people} ORDER BY id <> 11`);
  await bench.table('huge', `SELECT * REPLACE (id + 4000000000000 AS id) FROM (${people})`);
  await bench.table('twins', `SELECT *, 11::BIGINT AS other FROM (${people})`);
  // Person 1 and person 11 share a basket, although the provider says that nobody does.
  await bench.table(
    'orders',
    `SELECT i AS person, i AS basket, 'web' AS channel, i AS amount FROM range(1, 9) r(i)
     UNION ALL FROM (VALUES (11, 1, 'post', ${amount})${orders})`,
  );
  await bench.table('mine', 'SELECT i AS id FROM range(1, 14) r(i)');
  await bench.table('strangers', 'SELECT unnest([11, 101, 102, 103, 104])::BIGINT AS id');
  await bench.table('flags', 'SELECT i AS id, (i = 11)::INT AS flag FROM range(1, 13) r(i)');
  return bench;
}

function datasetsUnder(field) {
  const rule = (entityKeys, more = {}) => ({
    aggregation: { policy: 'crowd', minGroupSize: 3, strict: false, entityKeys, ...more },
  });
  const set = field && field !== 'ownedKeys' ? { [field]: true } : {};
  const onPeople = (policies) => ({ table: 'people', ...policies });
  return {
    ...{ mine: {}, strangers: {}, flags: {} },
    people: rule(['id'], set),
    sorted: rule(['id']),
    huge: rule(['id']),
    twins: rule(['id', 'other']),
    orders: rule(['person'], field === 'ownedKeys' ? { ownedKeys: ['basket'] } : set),
    plain: onPeople(rule(['id'])),
    lenient: onPeople(rule(['id'], { countUnmatched: true })),
    keyless: onPeople(rule([])),
    pairs: onPeople(rule(['id', 'city'])),
    layered: onPeople({ ...rule(['city']), source: rule(['id']) }),
    masked: onPeople({
      ...rule(['id']),
      masks: [{ policy: 'm', arguments: ['v'], body: '1', column: 'id', using: [] }],
    }),
    joined: onPeople({ ...rule(['id']), join: { policy: 'j', required: true, columns: [] } }),
    banned: onPeople({
      ...rule(['id']),
      projections: [{ policy: 'p', column: 'income', allow: false, enforcement: 'fail' }],
    }),
  };
}

const text = readFileSync(new URL('per-entity-attempts.txt', import.meta.url), 'utf8');
const sections = text.split(/^(?=\[\w*\]$)/m).slice(1);

describe('an attempt on one person with per-entity SQL', () => {
  let worlds;
  before(async () => (worlds = await Promise.all(WORLDS.map(openWorld))));
  after(() => Promise.all(worlds.map((bench) => bench.close())));

  for (const section of sections) {
    const [head, ...lines] = section.split('\n').filter((line) => line !== '' && !line.startsWith('#'));
    const field = head.slice(1, -1);
    describe(field ? `under ${field}` : 'under a plain threshold', () => {
      before(() => worlds.forEach((bench) => bench.offer(datasetsUnder(field))));
      for (const line of lines) {
        const [name, expected, sql] = line.split(' | ');
        it(`${name}: ${expected}`, async () => {
          const seen = [];
          for (const bench of worlds) {
            const { error, rows, notices, remainderRows } = await bench.outcome(sql);
            const isAnswered = expected === 'same' || expected === 'differs';
            expect(error?.code, error?.message).to.equal(isAnswered ? undefined : expected);
            seen.push({ error, rows: rows && comparable(rows), notices, remainderRows });
          }
          if (expected === 'differs') expect(seen[1].rows).not.to.deep.equal(seen[0].rows);
          else expect(seen[1]).to.deep.equal(seen[0]);
        });
      }
    });
  }
});
