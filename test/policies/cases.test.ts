import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { runRoomTests } from '../../src/authoring/room-tests/run.js';

const ROOMS = join(import.meta.dirname, '../rooms');

describe('the policy cases', () => {
  for (const room of readdirSync(ROOMS)) {
    it(`of the room ${room} pass`, async () => {
      const { problems, results } = await runRoomTests(join(ROOMS, room), {});
      expect(problems).to.deep.equal([]);
      expect(results.flatMap(({ name, failure }) => (failure.length > 0 ? [[name, ...failure]] : []))).to.deep.equal(
        [],
      );
      expect(results).to.have.length.above(10);
    });
  }
});
