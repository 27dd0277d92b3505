import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { claimSpillFolder } from '../../src/engines/spills.js';
import { openRuntime } from '../../src/query/runtime.js';
import { until } from '../support/server.js';

describe('a spill folder', () => {
  let cacheDirectory;
  beforeEach(() => (cacheDirectory = mkdtempSync(join(tmpdir(), 'anteroom-spills-'))));
  afterEach(() => rmSync(cacheDirectory, { recursive: true }));

  function leave(path, seconds) {
    mkdirSync(path);
    writeFileSync(join(path, 'rows.tmp'), 'rows');
    const then = new Date(Date.now() - seconds * 1000);
    utimesSync(path, then, then);
  }

  it("goes once it has been untouched for a query's time and half a minute", async () => {
    for (const [name, seconds] of Object.entries({ '.spill-a': 640, '.spill-b': 100, other: 5000 })) {
      leave(join(cacheDirectory, name), seconds);
    }
    const leftUnder = async (seconds) => {
      await (await openRuntime({ cacheDirectory, limits: { seconds } })).close();
      return readdirSync(cacheDirectory).sort();
    };
    expect(await leftUnder(600)).to.deep.equal(['.spill-b', 'other']);
    expect(await leftUnder(60)).to.deep.equal(['other']);
  });

  it('is touched while its engine lives', async () => {
    const { path, release } = claimSpillFolder(cacheDirectory);
    leave(path, 5000);
    await until(() => Date.now() - statSync(path).mtimeMs < 1_000_000).finally(release);
  });
});
