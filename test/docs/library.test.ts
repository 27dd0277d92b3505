import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { TOP } from '../support/documents.js';
import { compileExamples, EXAMPLES, runExample } from '../support/library-examples.js';
import { DEMO, TestRoom } from '../support/room.js';
import { writeCredential } from '../support/server.js';

describe('the examples of the library', () => {
  let room, token;
  before(() => {
    room = TestRoom.copyOf(DEMO);
    token = writeCredential(room, 'acme-consumer');
    mkdirSync(join(room.root, 'node_modules'));
    symlinkSync(TOP, join(room.root, 'node_modules/anteroom'));
  });
  after(() => room.close());

  it('type-check against the built types', async () => {
    expect(EXAMPLES).to.have.length.above(3);
    await compileExamples(room.root, { skipLibCheck: true });
  });

  for (const [index, { name, shown }] of EXAMPLES.entries()) {
    it(`print what the page shows, and nothing else: number ${index + 1}`, async () => {
      expect(await runExample(room.root, name, token)).to.equal(shown);
    });
  }
});
