import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { newToken, tokenHash } from '../../src/server/auth/token.js';
import { freePort } from '../../test/support/loopback.js';
import { collaboration, doc, membership } from '../../test/support/resources.js';
import { FLOODS, LOOP_TEMPLATE } from '../flood-kinds.js';
import { median, mustAgree, quantile, shown, timed } from '../measure.js';
import type { Part } from '../part.js';
import { flipTime, makePeople, SMALL_QUERY } from '../people.js';
import { inRepository, serve, type Program } from '../processes.js';
import { writeResources } from '../rooms.js';

export async function floodedRoom(dir: string) {
  const room = await makePeople(dir);
  const token = newToken('flooder');
  const asks = { shop: ['people_V1'], templates: ['loop_V1'] };
  const loop = doc('Template', 'loop', { version: 'V1', type: 'sql_analysis', template: LOOP_TEMPLATE });
  writeResources(dir, 'shop', loop, collaboration('shop', { analyst: asks, flooder: asks }));
  writeResources(dir, 'flooder', membership('shop'), doc('Credential', 'bench', { token_sha256: tokenHash(token) }));
  return { room, token };
}

/** Policy changes, and between them queries that no kept plan answers. */
export async function sample(server: Program, dir: string, flips: number) {
  const [changes, queries]: number[][] = [[], []];
  for (let flip = 1; flip <= flips; flip++) {
    changes.push(await flipTime(server, dir, 5 + (flip % 2)));
    for (let query = 0; query < 5; query++) {
      await sleep(40);
      queries.push((await timed(() => server.rows(`${SMALL_QUERY} LIMIT ${100 + query}`))).ms);
    }
  }
  return { changes, queries };
}

export const SIDES = [
  ['a policy change', 'changes'],
  ["another account's query", 'queries'],
] as const;

/** A server, its resource folder, and the flooder's way in. */
interface Flooded {
  readonly server: Program;
  readonly dir: string;
  readonly token: string;
  readonly pgPort: number;
}

/** A sample under one kind of flood, which is given `seconds` to build up and as many to ebb. */
export async function duringFlood(
  kind: string,
  { server, dir, token, pgPort }: Flooded,
  flips: number,
  seconds: number,
) {
  const answer = await server.rows(SMALL_QUERY);
  const flooder = fork(inRepository('bench/programs/flooder.ts'), [kind, `${server.port}`, `${pgPort}`, token]);
  const exited = once(flooder, 'exit');
  try {
    await Promise.race([once(flooder, 'message'), exited]);
    await sleep(seconds * 1000);
    const busy = await sample(server, dir, flips);
    if (flooder.exitCode !== null) throw new Error(`The flood of ${kind} ended by itself`);
    mustAgree(kind, await server.rows(SMALL_QUERY), answer);
    return busy;
  } finally {
    flooder.kill();
    await exited;
    await sleep(seconds * 1000);
  }
}

/** What one account's flood costs another account, and a policy change. */
export const floods: Part = async function* ({ folder, flips: allFlips, seconds }) {
  const { room, token } = await floodedRoom(join(folder, 'floods'));
  const pgPort = await freePort();
  const server = await serve(room, '--pg-listen', `127.0.0.1:${pgPort}`, '--memory-limit', '1GB');
  const flips = 2 * Math.ceil(allFlips / 6);
  try {
    await sample(server, room.dir, 2);
    const quiet = await sample(server, room.dir, flips);
    for (const kind of Object.keys(FLOODS)) {
      const busy = await duringFlood(kind, { server, dir: room.dir, token, pgPort }, flips, seconds);
      for (const [what, side] of SIDES) {
        const [flooded, usual] = [median(busy[side]), median(quiet[side])];
        const detail = `${shown(flooded)} to ${shown(usual)}, at most ${shown(quantile(busy[side], 1))}`;
        yield { name: `A flood of ${kind}: ${what}`, value: flooded / usual, unit: '×', detail };
      }
    }
  } finally {
    await server.stop();
  }
};
