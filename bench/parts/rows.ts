import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { grouped, makeEvents, type Events } from '../events.js';
import { median, mustAgree, shown, timed } from '../measure.js';
import { peakDuring, treeMemory } from '../memory.js';
import type { Part } from '../part.js';
import { OURS, serve } from '../processes.js';
import { THRESHOLD } from '../rooms.js';

async function cost(room: Events, runs: number): Promise<{ ms: number; megabytes: number }> {
  // The first reading of a file checks every value, which is not the query's cost.
  await OURS.apply(room);
  const server = await serve(room);
  const query = (): Promise<unknown[][]> => server.rows(grouped('many', 'by_person'));
  const times = [];
  try {
    const total = (rows: unknown[][]): number[][] => [[rows.reduce((sum, [, count]) => sum + Number(count), 0)]];
    mustAgree('The rows counted', total(await query()), [[room.rows]]);
    for (let run = 0; run < runs; run++) times.push((await timed(query)).ms);
    return { ms: median(times), megabytes: treeMemory(server.pid, 'VmHWM') };
  } finally {
    await server.stop();
  }
}

function spilled(state: string): number {
  try {
    const files = readdirSync(state, { recursive: true, encoding: 'utf8' }).filter((name) => name.includes('.spill-'));
    return files.reduce((sum, name) => sum + statSync(join(state, name)).size, 0);
  } catch {
    return 0; // A file went while it was listed.
  }
}

/** Ten times the rows, and a query that is larger than its memory. */
export const rows: Part = async function* ({ events, folder, pairs, rows, spillLimit }) {
  const room = await events();
  const small = await cost(room, pairs);
  const tenfold = await makeEvents(join(folder, 'tenfold'), rows * 10);
  tenfold.bare.close();
  const large = await cost(tenfold, pairs);
  rmSync(tenfold.dir, { recursive: true });
  const growth = { unit: '×', atMost: 10 } as const;
  const [times, sizes] = [`${shown(large.ms)} to ${shown(small.ms)}`, `${large.megabytes} MB to ${small.megabytes} MB`];
  yield { name: 'Ten times the rows: time', value: large.ms / small.ms, detail: times, ...growth };
  yield { name: 'Ten times the rows: memory', value: large.megabytes / small.megabytes, detail: sizes, ...growth };

  const server = await serve(room, '--memory-limit', spillLimit);
  let most = 0;
  const watch = setInterval(() => (most = Math.max(most, spilled(OURS.stateOf(room.dir)))), 50);
  const sql = (from: string): string =>
    `SELECT n, COUNT(*) FROM (SELECT person, COUNT(*) AS n FROM ${from} GROUP BY person) WHERE n <= ${THRESHOLD} GROUP BY n`;
  let peak;
  try {
    const expected = await room.bare.rows(sql('events'));
    peak = await peakDuring(server.pid, async () =>
      mustAgree('The spilling query', await server.rows(sql('by_person')), expected),
    );
  } finally {
    clearInterval(watch);
    await server.stop();
  }
  yield `A GROUP BY of every person under a limit of ${spillLimit} spilled ${Math.round(most / 1e6)} MB. All processes held ${peak} MB.`;
};
