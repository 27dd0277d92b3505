import { expect } from 'chai';
import { parse, stringify } from 'yaml';
import { collaboration, membership, offering, source, template, threshold } from '../support/resources.js';
import { refusalOf, TestRoom } from '../support/room.js';

const RUN = { template: 't_V1', template_configuration: { view_mappings: { source_tables: ['pro.sales_V1.people'] } } };
const asks = { run: { pro: ['sales_V1'], templates: ['t_V1'] } };

describe('review and join', () => {
  let room;
  beforeEach(() => {
    room = new TestRoom({
      'own/room.yaml': collaboration('own', asks),
      'own/template.yaml': template('t'),
      'pro/data.yaml': [source(), threshold(5), offering('sales')],
      'pro/people.csv': 'id,city\n1,Oslo\n2,Rome\n',
      'run/member.yaml': membership('own'),
    });
  });
  afterEach(() => room.close());
  const as = (command, ...more) => room.cli(command, 'room', '--owner', 'own', '--as', 'pro', ...more);

  it('keeps the shares and approvals of an offering that is away', async () => {
    await as('join', '--dir', room.dir);
    const before = room.read('pro/membership-room.yaml');
    room.write({ 'pro/data.yaml': null });
    const { stderr } = await as('join', '--dir', room.dir);
    expect(stderr).to.include('its share is kept');
    expect(room.read('pro/membership-room.yaml')).to.equal(before).and.include('sales_V1').and.include('digest');
  });

  it('takes a provider from invited to joined, and through an edited template', async () => {
    const first = (await as('review', '--dir', room.dir)).stdout;
    expect(first).to.include('people, with the columns id, city').and.include('only groups of at least 5 rows');
    expect(first).to.include('SELECT COUNT(*)').and.include('share sales_V1 with run');
    expect((await as('join', '--dir', room.dir)).code).to.equal(0);
    await room.apply();
    expect((await room.run('run', 'room', RUN)).rows).to.deep.equal([[2]]);
    expect((await as('review')).stdout).to.include('Nothing waits for you.');

    await room.write({ 'own/template.yaml': template('t', '{{ column | sqlsafe }}') }).apply();
    const run = () =>
      room.run('run', 'room', {
        ...RUN,
        template_configuration: { ...RUN.template_configuration, arguments: { column: 'id' } },
      });
    expect((await refusalOf(run())).code).to.equal('TEMPLATE_NOT_APPROVED');
    expect((await room.cli('get', 'status', '--as', 'run')).stdout).to.include(
      'run is waiting for pro to approve the template t_V1',
    );
    const second = (await as('review')).stdout;
    expect(second).to.match(/- +SELECT COUNT\(\*\).*\n +\+ +SELECT \{\{ column/);
    expect(second)
      .to.match(/warning: .*single rows/)
      .and.match(/warning: .*sqlsafe/);

    const termsIn = (text) => text.match(/--terms (\w+)/)[1];
    expect((await as('join', '--dir', room.dir, '--terms', termsIn(first))).code).to.equal(1);
    expect((await as('join', '--dir', room.dir, '--terms', termsIn(second))).stdout).to.include('updated');
    await room.apply();
    expect((await run()).rows).to.have.length(2);
  });

  it("keeps the file's comments and its other documents", async () => {
    const head = `# top\n${stringify(template('mine')).replace('kind:', 'kind:   ')}--- # consent\n# about it\n`;
    const tail = '---\n# the end\n';
    const body = `apiVersion: anteroom.dev/v1
kind: Membership
metadata: { name: m }
spec:
  collaboration: room # which
  owner: own
  shares:
    # legal said yes
    - runner: run
      data_offerings:
        - sales_V1 # until June
  # last word
`;
    room.write({ 'pro/m.yaml': head + body + tail });
    expect((await as('join', '--dir', room.dir)).code).to.equal(0);
    const text = room.read('pro/m.yaml');
    expect(text.replace(/ {6}templates:\n.*id: t_V1\n.*digest: sha256:.*\n/, '')).to.equal(head + body + tail);
    expect((await as('join', '--dir', room.dir)).stdout).to.include('already accepts');
  });

  it('prints the Membership without --dir, and shares nothing that the account lacks', async () => {
    await room.write({ 'own/room.yaml': collaboration('own', { run: { pro: ['sales_V1', 'future_V1'] } }) }).apply();
    const { stdout, stderr } = await as('join');
    expect(parse(stdout).spec).to.deep.equal({
      collaboration: 'room',
      owner: 'own',
      shares: [{ runner: 'run', data_offerings: ['sales_V1'] }],
    });
    expect(stderr).to.include('future_V1');
  });
});
