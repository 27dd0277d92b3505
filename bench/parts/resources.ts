import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { collaboration, doc } from '../../test/support/resources.js';
import { mustAgree, paired, quantile, shown } from '../measure.js';
import type { Part } from '../part.js';
import { OURS, serve } from '../processes.js';
import { byEntity, crowd, offered, parquetSource, writeResources } from '../rooms.js';
import { flipTime, makePeople, PEOPLE_COLUMNS, SMALL_QUERY } from '../people.js';

/** Adds collaborations of five resources each, ten to a provider. The one analyst joins them all. */
export async function roomOf(dir: string, resources: number) {
  const room = await makePeople(dir);
  for (let index = 1; index < resources / 5; index++) {
    const [owner, name] = [`provider${Math.floor(index / 10)}`, `data${index}`];
    mkdirSync(join(dir, owner), { recursive: true });
    copyFileSync(room.file, join(dir, owner, 'people.parquet'));
    const policies = { aggregation_policy: { ...byEntity('person').aggregation_policy, name } };
    writeResources(
      dir,
      owner,
      { ...crowd(), metadata: { name } },
      parquetSource(name, 'people'),
      offered(name, PEOPLE_COLUMNS, { people: policies }),
      collaboration(owner, { analyst: { [owner]: [`${name}_V1`] } }, {}, name),
    );
    writeResources(dir, 'analyst', doc('Membership', name, { collaboration: name, owner }));
  }
  return room;
}

async function flipTimes(room: { dir: string; token: string }, flips: number): Promise<number[]> {
  const server = await serve(room);
  const times = [];
  try {
    for (let flip = 1; flip <= flips; flip++) {
      await sleep(300);
      times.push(await flipTime(server, room.dir, 5 + (flip % 2)));
    }
  } finally {
    await server.stop();
  }
  return times;
}

/** What many resources cost: a change, a first `apply`, and a query. */
export const resources: Part = async function* ({ folder, resources, flips, pairs }) {
  const [ten, some, many] = await Promise.all(
    [10, resources, resources * 10].map((count) => roomOf(join(folder, `resources-${count}`), count)),
  );
  const among = (count: number): string => `${count.toLocaleString('en')} resources`;
  const [small, large] = [await OURS.apply(some), await OURS.apply(many)];
  const growth = { unit: '×', atMost: 10 } as const;
  const [times, sizes] = [`${shown(large.ms)} to ${shown(small.ms)}`, `${large.megabytes} MB to ${small.megabytes} MB`];
  yield { name: 'Ten times the resources: time', value: large.ms / small.ms, detail: times, ...growth };
  yield { name: 'Ten times the resources: memory', value: large.megabytes / small.megabytes, detail: sizes, ...growth };

  const waits = await flipTimes(some, flips);
  const detail = `median ${shown(quantile(waits, 0.5))}`;
  const name = `A policy saved until enforced, among ${among(resources)}, p95`;
  yield { name, value: quantile(waits, 0.95), unit: ' ms', atMost: 250, detail };

  const [crowded, empty] = [await serve(many), await serve(ten)];
  try {
    const run = await paired(
      pairs * 50,
      () => crowded.rows(SMALL_QUERY),
      () => empty.rows(SMALL_QUERY),
    );
    mustAgree('Among many resources', run.ours, run.theirs);
    yield { name: `A query among ${among(resources * 10)}, to one among ten`, atMost: 1.1, ...run.figure };
  } finally {
    await Promise.all([crowded.stop(), empty.stop()]);
  }
};
