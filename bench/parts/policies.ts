import { byHand, grouped, KEYS, MASK, ROW_FILTER } from '../events.js';
import { mustAgree, paired } from '../measure.js';
import type { Part } from '../part.js';
import { serve } from '../processes.js';

const overlap = (left: string, right: string): string => `${left} JOIN ${right} ON person = member`;
const NUMBERED = '(SELECT *, row_number() OVER () AS id FROM events)';
const MASKED_BY_HAND = grouped('many', `(SELECT ${MASK('many')} AS many, x FROM events WHERE ${ROW_FILTER})`);

const keyed = (key: keyof typeof KEYS, atMost: number, entity?: string) => ({
  name: `${entity ? 'An entity key' : 'No entity key'}, ${KEYS[key]}`,
  atMost,
  sql: grouped(key, entity ? 'by_person' : 'by_row'),
  plain: grouped(key, 'events'),
  meaning: byHand(key, entity ? 'events' : NUMBERED, entity ?? 'id'),
});

export const CASES = [
  keyed('few', 1.25),
  keyed('many', 1.25),
  keyed('tail', 1.25),
  keyed('few', 1.5, 'person'),
  keyed('many', 3, 'person'),
  keyed('tail', 4, 'person'),
  {
    name: 'A two-party overlap join',
    atMost: 2,
    sql: grouped('segment', overlap('by_person', 'by_member')),
    plain: grouped('segment', overlap('events', 'members')),
    meaning: byHand('segment', overlap('events', 'members'), 'person', 'member'),
  },
  {
    name: 'Masking and row access',
    atMost: 1.1,
    sql: grouped('many', 'masked'),
    plain: MASKED_BY_HAND,
    meaning: MASKED_BY_HAND,
  },
];

/** What each policy costs, through the server. */
export const policies: Part = async function* ({ events, pairs }) {
  const room = await events();
  const server = await serve(room);
  try {
    for (const [key, name] of Object.entries(KEYS)) {
      const sql = grouped(key, 'events');
      const run = await paired(
        pairs,
        () => server.rows(sql),
        () => room.bare.rows(sql),
      );
      mustAgree(name, run.ours, run.theirs);
      yield { name: `No policy, ${name}, to bare DuckDB`, atMost: 1.3, ...run.figure };
    }
    for (const { name, atMost, sql, plain, meaning } of CASES) {
      const run = await paired(
        pairs,
        () => server.rows(sql),
        () => server.rows(plain),
      );
      mustAgree(name, run.ours, await room.bare.rows(meaning));
      mustAgree(`${name}, without the policy`, run.theirs, await room.bare.rows(plain));
      yield { name, atMost, ...run.figure };
    }
  } finally {
    await server.stop();
  }
};
