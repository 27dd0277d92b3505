import { join } from 'node:path';
import { expect } from 'chai';
import { refusalOf, TestRoom } from '../support/room.js';

const FILE = 'provider/resources.yaml';
const MONTH = `"date_trunc('month', val)"`;
const ROWS = `"address = 'example.org'"`;

describe('a policy’s body', () => {
  let room;
  beforeEach(() => (room = TestRoom.copyOf(join(import.meta.dirname, '../rooms/layers'))));
  afterEach(() => room.close());

  for (const [replaced, body, cause] of [
    [MONTH, "'***'", 'does not fit'],
    [MONTH, "CASE WHEN val > '2024-02-01' THEN val ELSE 'early' END", 'does not fit'],
    [MONTH, '0', 'does not fit'],
    [MONTH, '(SELECT MAX(day) FROM visits)', 'scalar expression'],
    [MONTH, 'val FROM visits', 'scalar expression'],
    [MONTH, 'val, val', 'scalar expression'],
    [MONTH, 'val UNION SELECT 1', 'scalar expression'],
    [MONTH, 'MAX(val)', 'cannot stand here'],
    [MONTH, 'salary', 'no column "salary"'],
    [MONTH, "current_setting('x')", 'current_setting'],
    [ROWS, 'address', 'gives a VARCHAR'],
    [ROWS, "NOT coalesce(regexp_matches(address, '('), FALSE)", 'pattern'],
  ]) {
    it(`closes the dataset if it is ${body}`, async () => {
      const { diagnostics } = await room.edit(FILE, replaced, JSON.stringify(body)).tryApply();
      expect(diagnostics.map(({ message }) => message).join('\n')).to.include(cause);
      expect((await refusalOf(room.query('analyst', 'SELECT COUNT(*) FROM visits', 'layers'))).code).to.equal(
        'VIEW_NOT_FOUND',
      );
    });
  }

  it('gives NULL for a row on which it fails', async () => {
    await room.edit(FILE, MONTH, JSON.stringify('make_date(2024, 2, day(val) * 10)')).apply();
    expect((await room.query('analyst', 'SELECT COUNT(timestamp), COUNT(*) FROM visits', 'layers')).rows).to.deep.equal(
      [[4, 7]],
    );
  });
});
