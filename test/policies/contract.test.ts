import { expect } from 'chai';
import Database from 'better-sqlite3';
import { viewPolicies } from '../../src/catalog/listings/view-policies.js';
import { conforms } from '../../src/common/conforms.js';
import { POLICIES } from '../../src/policies/registry.js';
import { databasePath } from '../../src/store/open.js';
import { providerWith, roomWith } from '../support/one-policy.js';
import { source } from '../support/resources.js';
import { refusalOf, TestRoom } from '../support/room.js';

const SQL = 'SELECT * FROM people ORDER BY ALL';

describe('every kind of policy', () => {
  let room: TestRoom;
  afterEach(() => room.close());
  const answer = () =>
    room.query('run', SQL, 'room').then(
      ({ rows }) => rows,
      ({ code }) => code,
    );
  const link = async () => (await (await room.open()).store.accessOf('run')).participations[0].links[0];
  const effects = async () =>
    JSON.parse((await room.cli('plan', room.dir, '--format', 'json')).stdout).access.map(({ effect }) => effect);

  for (const kind of POLICIES) {
    describe(kind.name, () => {
      it('changes a query by its example, and widens when it is removed', async () => {
        room = new TestRoom(roomWith(kind));
        await room.apply();
        const governed = await answer();
        expect(governed).not.to.be.oneOf(['UNAVAILABLE', 'VIEW_NOT_FOUND']);
        room.write({ 'pro/all.yaml': providerWith() });
        expect(await effects()).to.deep.equal(['widens']);
        await room.apply();
        expect(await answer())
          .to.have.length(3)
          .and.not.to.deep.equal(governed);
      });

      it('closes its dataset when a column that it names is missing', async () => {
        room = new TestRoom(roomWith(kind));
        await room.apply();
        const [{ rule }] = (await link()).dataset.freeformPolicies;
        expect(conforms(kind.rule, rule)).to.equal(true);
        for (const field of kind.binding.columnFields.filter((name) => name in kind.example.binding)) {
          expect(kind.columns(rule)).to.include.members(kind.example.binding[field]);
          // The source's layer may name a column that is not offered, so only the policy misses it.
          const named = { name: 'trial', ...kind.example.binding, [field]: ['extra'] };
          const policies = { [kind.binding.field]: kind.binding.many ? [named] : named };
          const [, policy] = providerWith(kind);
          room.write({
            'pro/people.csv': 'id,city,income,extra\n1,Oslo,5,6\n',
            'pro/all.yaml': [source('people', { policies }), policy, ...providerWith().slice(1)],
          });
          await room.tryApply();
          room.write({ 'pro/people.csv': 'id,city,income\n1,Oslo,5\n' });
          expect(await answer()).to.be.oneOf(['UNAVAILABLE', 'VIEW_NOT_FOUND']);
          expect((await room.tryApply()).diagnostics.map(({ reason }) => reason)).to.include('ColumnNotFound');
        }
      });

      it('shows a runner its name and no body', async () => {
        room = new TestRoom(roomWith(kind));
        await room.apply();
        const listed = JSON.stringify(viewPolicies(await link()));
        expect(listed).to.include('"policy":"trial"');
        const commands = [
          ['review', 'room', '--owner', 'pro'],
          ['get', 'offerings', '--collaboration', 'room'],
          ['history'],
          ['explain', SQL, '--collaboration', 'room'],
          ['audit'],
        ];
        const shown = [listed];
        for (const command of commands) {
          const { code, stdout, stderr } = await room.cli(...command, '--as', 'run', '--format', 'json');
          expect(code, stderr).not.to.equal(2);
          shown.push(stdout, stderr);
        }
        const body = kind.bodyOf?.(kind.example.spec).body;
        if (body !== undefined) expect(shown.join('\n')).not.to.include(body);
        expect(kind.listing.fields).not.to.include('body');
      });
    });
  }

  describe('as it is stored', () => {
    const aggregation = POLICIES.find(({ name }) => name === 'aggregation');
    const spoilings = {
      'an unknown kind': ['"kind":"aggregation"', '"kind":"noise"'],
      'an unknown field': ['"minGroupSize":2', '"minGroupSize":2,"epsilon":1'],
      'a missing field': ['"minGroupSize":2,', ''],
      'a field of another type': ['"minGroupSize":2', '"minGroupSize":"2"'],
      'an unknown field beside the rule': ['"kind":"aggregation"', '"kind":"aggregation","unless":[]'],
      'a layer that is no list': ['"sourcePolicies":[]', '"sourcePolicies":{"masks":[]}'],
    };
    for (const [name, [from, to]] of Object.entries(spoilings)) {
      it(`closes a dataset with ${name}, in a running process too`, async () => {
        room = new TestRoom(roomWith(aggregation));
        await room.apply();
        const count = () => room.query('run', 'SELECT COUNT(*) FROM people', 'room');
        expect((await count()).rows).to.deep.equal([[3]]);
        const db = new Database(databasePath(room.state));
        db.prepare('UPDATE anteroom_entries SET value = replace(value, ?, ?)').run(from, to);
        const counters = db
          .prepare('SELECT * FROM anteroom_head')
          .columns()
          .filter(({ name }) => /serial/.test(name));
        db.exec(`UPDATE anteroom_head SET ${counters.map(({ name }) => `${name} = ${name} + 1`)}`);
        db.close();
        expect((await refusalOf(count())).code).to.equal('UNAVAILABLE');
        expect(await effects()).to.include('widens');
        await room.apply();
        expect((await count()).rows).to.deep.equal([[3]]);
      });
    }
  });
});
