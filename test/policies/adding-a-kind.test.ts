import { execFile } from 'node:child_process';
import { appendFileSync, cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { TOP } from '../support/documents.js';
import { providerWith, roomWith } from '../support/one-policy.js';
import { doc } from '../support/resources.js';
import { TestRoom } from '../support/room.js';

describe('a policy that is added as one folder and one line', () => {
  const toy = { name: 'row_limit', binding: { field: 'row_limit_policy' } };
  const limitedTo = (rows) => ({ spec: { max_rows: rows }, binding: {} });
  let room: TestRoom;
  let copy: string;

  const anteroom = (...args) =>
    new Promise<string>((resolve) =>
      execFile(process.execPath, [join(copy, 'dist/cli/main.js'), ...args, '--state', room.state], (_, out, errors) =>
        resolve(out + errors),
      ),
    );
  const asRunner = (...args) => anteroom(...args, '--as', 'run', '--format', 'json');
  const plan = async () => JSON.parse(await anteroom('plan', room.dir, '--format', 'json')).access;

  before(async () => {
    room = new TestRoom(roomWith(toy, limitedTo(2)));
    copy = join(room.root, 'anteroom');
    for (const part of ['dist', 'package.json']) cpSync(join(TOP, part), join(copy, part), { recursive: true });
    symlinkSync(join(TOP, 'node_modules'), join(copy, 'node_modules'));
    const kinds = join(copy, 'dist/policies/kinds');
    cpSync(join(TOP, 'test/policies/row-limit'), join(kinds, 'row-limit'), { recursive: true });
    appendFileSync(join(kinds, 'index.js'), "export { rowLimit } from './row-limit/kind.js';\n");
    await anteroom('apply', room.dir);
  });
  after(() => room.close());

  it('is in the schemas and in the rules of the CRDs', async () => {
    const load = (path) => import(pathToFileURL(join(copy, 'dist/resources', path)).href);
    expect((await load('data-policy.js')).dataPolicySchema.properties.row_limit.required).to.deep.equal(['max_rows']);
    expect((await load('policy-bindings.js')).policyBindings.properties).to.have.property('row_limit_policy');
    const { RULES } = await load('crd-rules.js');
    expect(JSON.stringify(RULES.DataPolicy)).to.include('has(self.row_limit)');
    expect(JSON.stringify(RULES.DataOffering)).to.include('row_limit_policy');
  });

  it('is enforced, explained and logged', async () => {
    const query = ['SELECT * FROM people', '--collaboration', 'room'];
    expect(JSON.parse(await asRunner('query', ...query)).rows).to.have.length(2);
    expect(JSON.parse(await asRunner('explain', ...query)).rows).to.deep.equal([
      ['people', 'trial', 'row limit', 'The result is cut after 2 rows.'],
    ]);
    expect(await asRunner('audit')).to.include('trial');
  });

  it('is in the review and the listings', async () => {
    expect(await asRunner('review', 'room', '--owner', 'pro')).to.include('only 2 rows at a time');
    expect(await asRunner('get', 'offerings', '--collaboration', 'room')).to.include('row_limit_policy');
  });

  it('is in the plan, which says that it widens beside a kind whose effect on it is unknown', async () => {
    const tighter = providerWith(toy, limitedTo(1));
    room.write({ 'pro/all.yaml': tighter });
    expect(await plan()).to.containSubset([{ effect: 'narrows', detail: 'run now gets up to 1 rows of people' }]);
    tighter[2].spec.datasets[0].freeform_sql_policies.projection_policies = [{ name: 'hidden', columns: ['id'] }];
    room.write({ 'pro/all.yaml': [...tighter, doc('DataPolicy', 'hidden', { projection: { allow: false } })] });
    expect((await plan()).map(({ effect }) => effect)).to.deep.equal(['widens', 'widens']);
  });

  it('closes its dataset to a version that lacks it', async () => {
    const { stderr } = await room.cli('query', 'SELECT * FROM people', '--as', 'run', '--collaboration', 'room');
    expect(stderr).to.include('UNAVAILABLE');
  });
});
