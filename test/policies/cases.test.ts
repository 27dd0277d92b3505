import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readCases } from '../../src/authoring/room-tests/cases.js';
import { runRoomTests } from '../../src/authoring/room-tests/run.js';

const ROOMS = join(import.meta.dirname, '../rooms');
const placeOf = ({ place }) => `${place.file}:${place.line}:${place.column}`;

for (const room of readdirSync(ROOMS)) {
  describe(`the policy cases of the room ${room}`, () => {
    const directory = join(ROOMS, room);
    const files = readdirSync(directory).filter((path) => path.endsWith('.test.yaml'));
    const cases = files.flatMap((path) => readCases({ path, bytes: readFileSync(join(directory, path)) }).cases);
    let report;

    // The room is applied once, and each test below reads its own case's result.
    before(async function () {
      this.timeout(3_600_000);
      report = await runRoomTests(directory, {});
    });

    it('are all read and run, in a room with no problem', () => {
      expect(report.problems).to.deep.equal([]);
      expect(cases).to.have.length.above(10);
      expect(report.results.map(placeOf)).to.have.members(cases.map(placeOf));
    });

    for (const one of cases) {
      it(`${one.place.file}: ${one.name}`, () => {
        const { failure } = report.results.find((result) => placeOf(result) === placeOf(one));
        expect(failure, placeOf(one)).to.deep.equal([]);
      });
    }
  });
}
