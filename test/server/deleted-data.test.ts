import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { cacheDirectoryOf } from '../../src/store/location.js';
import { statusesShown, TestRepository } from '../support/git.js';
import { DEMO, TestRoom } from '../support/room.js';
import { TestServer, until } from '../support/server.js';

const DATA = 'acme-provider/customers.csv';
const BRIEF = { limits: { seconds: 0.5 } };

/** A folder may go while it is listed, and then nothing is known. */
function filesIn(folder: string, ending: string) {
  try {
    return readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith(ending));
  } catch {
    return undefined;
  }
}

describe('data that was deleted', () => {
  let served: TestServer;
  afterEach(() => served.close());
  const copies = () => filesIn(cacheDirectoryOf(served.room.state), '.parquet');
  const written = () => filesIn(join(served.room.state, 'cache-git/data'), 'customers.csv');

  it('leaves the cache, though its DataSource stays and nothing else happens', async () => {
    served = await TestServer.start(TestRoom.copyOf(DEMO), BRIEF);
    expect(copies()).to.have.length(1);
    served.room.write({ [DATA]: null });
    await until(() => copies()?.length === 0);
  });

  it('leaves a quiet repository, even one that can no longer be reached', async () => {
    const repository = new TestRepository();
    served = await repository.serve({}, BRIEF);
    expect(written()).to.have.length.above(0);
    repository.room.write({ [DATA]: null });
    repository.push();
    await served.sync();
    repository.git('--git-dir', repository.remote, 'update-ref', '-d', 'refs/heads/main');
    await served.sync();
    await until(() => written()?.length === 0 && copies()?.length === 0);
  });

  it('leaves the mirror when history is rewritten', async () => {
    const repository = new TestRepository();
    served = await repository.serve();
    const blob = repository.git('rev-parse', `HEAD:${DATA}`);
    const mirror = ['--git-dir', join(repository.room.state, 'cache-git/mirror')];
    const objects = () => repository.git(...mirror, 'cat-file', '--batch-check', '--batch-all-objects');
    expect(objects()).to.include(blob);
    repository.room.write({ [DATA]: null });
    repository.push('--amend');
    await served.sync();
    expect(objects()).to.not.include(blob);
  });

  it("takes no other account's copies with it", async () => {
    const repository = new TestRepository();
    repository.room.write({ 'acme-consumer/notes.csv': 'a\n1\n' });
    served = await repository.serve();
    const before = copies();
    repository.room.write({ 'acme-consumer/notes.csv': null });
    repository.push();
    await served.sync();
    expect((await statusesShown(served)).outcome).to.equal(4);
    expect(copies()).to.deep.equal(before);
    const { dataRoot } = await served.store.load();
    expect(readFileSync(join(dataRoot, DATA), 'utf8')).to.equal(repository.room.read(DATA));
  });
});
