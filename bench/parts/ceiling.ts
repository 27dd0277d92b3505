import { join } from 'node:path';
import { mustAgree } from '../measure.js';
import { peakDuring } from '../memory.js';
import type { Part } from '../part.js';
import { SMALL_QUERY } from '../people.js';
import { serve } from '../processes.js';
import { floodedRoom } from './floods.js';

const ROUNDS = 5;

/** 300 strings of 10 MB at a time, which DuckDB does not count against its limit. */
const GIGABYTES = "SELECT max(md5(replace(repeat('x', 1000), 'x', repeat(person, 160)))) FROM open_people";

/** What a query that builds gigabytes of strings takes from the machine, and from another account. */
export const ceiling: Part = async function* ({ folder }) {
  const { room, token } = await floodedRoom(join(folder, 'ceiling'));
  const server = await serve(room, '--memory-limit', '400MB');
  try {
    const answer = await server.rows(SMALL_QUERY);
    let answered = 0;
    const value = await peakDuring(server.pid, async () => {
      for (let round = 0; round < ROUNDS; round++) {
        let isOver = false;
        const hog = server.ask(GIGABYTES, token).finally(() => (isOver = true));
        for (; !isOver; answered++) mustAgree("Another account's query", await server.rows(SMALL_QUERY), answer);
        if ((await hog).error?.code !== 'LIMIT_EXCEEDED') throw new Error('3 GB of strings were not refused');
      }
    });
    const detail = `refused ${ROUNDS} times, while another account's ${answered} queries all succeeded`;
    yield { name: '3 GB of strings under a limit of 400MB: all processes', value, unit: ' MB', atMost: 1000, detail };
  } finally {
    await server.stop();
  }
};
