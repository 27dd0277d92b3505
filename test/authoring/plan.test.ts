import { join } from 'node:path';
import { expect } from 'chai';
import { parseAllDocuments } from 'yaml';
import { POLICIES, TestRepository } from '../support/git.js';
import { doc } from '../support/resources.js';
import { cli, type TestRoom } from '../support/room.js';

const [OFFERING, SOURCE, TEMPLATE, COLLABORATION] = ['offering', 'source', 'template', 'collaboration'].map(
  (name) => `acme-provider/${name}.yaml`,
);
const LOWER = [POLICIES, 'size: 5', 'size: 2'];
const RAISE = [POLICIES, 'size: 5', 'size: 10'];

describe('plan', () => {
  let repository: TestRepository;
  let room: TestRoom;
  before(async () => {
    ({ room } = repository = new TestRepository());
    room.write({ 'acme-provider/other.csv': room.read('acme-provider/customers.csv') });
    repository.commit();
    await room.apply();
  });
  afterEach(() => (repository.git('reset', '--hard'), repository.git('clean', '-fd')));
  after(() => room.close());

  const plan = (...flags) => room.cli('plan', room.dir, ...flags);
  async function planned(...flags) {
    const { code, stdout } = await plan(...flags, '--format', 'json');
    const json = JSON.parse(stdout);
    return { code, ...json, effects: json.access.map(({ effect, detail }) => `${effect}: ${detail}`) };
  }

  const cases = {
    'a threshold lowered': [LOWER, 'widens', 'can now see groups of 2 in customers (was 5)'],
    'a mask changed to val': [
      [POLICIES, `"'***MASKED***'"`, 'val'],
      'widens',
      "now sees INCOME_BRACKET in customers as val (was '***MASKED***')",
    ],
    'an exemption added': [
      [POLICIES, '  aggregation:', '  exempt_accounts: [ACME.CONSUMER]\n  aggregation:'],
      'widens',
      'can now see single rows of customers (was groups of 5)',
    ],
    'a column added': [
      [OFFERING, '  STATUS:', '  REGION_CODE: { category: passthrough }\n        STATUS:'],
      'widens',
      'can now use the column REGION_CODE in customers',
    ],
    'entity keys dropped': [
      [OFFERING, 'entity_keys: [HASHED_EMAIL_B64_ENCODED]', ''],
      'widens',
      'now has groups in customers counted by row (was by HASHED_EMAIL_B64_ENCODED)',
    ],
    'a template edited': [
      [TEMPLATE, 'DESC', 'ASC'],
      'widens',
      'can now run a changed status_summary_V1 on the data of acme-provider',
    ],
    "the source's path changed": [
      [SOURCE, 'customers.csv', 'other.csv'],
      'widens',
      'may now read other data as customers: its source is other.csv (was customers.csv)',
    ],
    'a threshold raised': [RAISE, 'narrows', 'now needs groups of 10 in customers (was 5)'],
    'a join required': [
      [POLICIES, 'join_required: false', 'join_required: true'],
      'narrows',
      'must now join customers to another dataset',
    ],
  };
  const harmless = {
    'a renamed file': () => room.write({ 'acme-provider/rules/all.yml': room.read(POLICIES), [POLICIES]: null }),
    'a resource moved to another file': () =>
      room.write({ [POLICIES]: `${room.read(POLICIES)}---\n${room.read(SOURCE)}`, [SOURCE]: null }),
    'a reformat': () => {
      const reversed = (_, value) =>
        value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
      for (const path of [POLICIES, OFFERING, SOURCE, TEMPLATE, COLLABORATION]) {
        const documents = parseAllDocuments(room.read(path)).map((one) => JSON.stringify(one.toJS(), reversed, 4));
        room.write({ [path]: `# As JSON\r\n${documents.reverse().join('\r\n---\r\n')}` });
      }
    },
  };

  for (const [against, flags] of Object.entries({ 'a ref': ['--base', 'main'], 'the state': [] })) {
    describe(`against ${against}`, () => {
      for (const [name, [edit, effect, words]] of Object.entries(cases)) {
        it(`finds that ${name} ${effect}`, async () => {
          room.edit(...edit);
          const { code, effects, changes } = await planned(...flags, '--fail-on', 'widens');
          expect(effects[0]).to.equal(`${effect}: acme-consumer ${words}`);
          expect(effects.filter((one) => !one.startsWith(effect))).to.deep.equal([]);
          expect([code, changes.length]).to.deep.equal([effect === 'widens' ? 1 : 0, 1]);
        });
      }
      for (const [name, change] of Object.entries(harmless)) {
        it(`finds no change in ${name}`, async () => {
          change();
          expect(await plan(...flags)).to.deep.equal({ code: 0, stdout: 'No changes.\n', stderr: '' });
        });
      }
      it('finds no effect in renamed policies and sources', async () => {
        for (const path of [POLICIES, OFFERING, SOURCE]) {
          room.write({ [path]: room.read(path).replaceAll('PROVIDER_DB.DATA_SCH.', 'NEW_') });
        }
        expect(await planned(...flags, '--fail-on', 'widens')).to.deep.include({ code: 0, access: [], stalls: [] });
      });
    });
  }

  it('prints the effect and then the fields, and applies nothing', async () => {
    room.edit(...LOWER);
    const stdout = [
      'Widens access:',
      '  acme-consumer can now see groups of 2 in customers (was 5) [freeform_sql_demo]',
      '',
      'update DataPolicy acme-provider/min-group-size',
      '  - spec.aggregation.min_group_size: 5',
      '  + spec.aggregation.min_group_size: 2',
      '',
      '1 resource changed. Access widens in 1 way.\n',
    ].join('\n');
    expect([await plan(), await plan()]).to.deep.equal(Array(2).fill({ code: 1, stdout, stderr: '' }));
  });

  it('needs neither data nor state with --base, and names the data files that changed', async () => {
    room.edit(...LOWER).write({ 'acme-provider/customers.csv': null });
    const { code, stdout, stderr } = await cli('plan', room.dir, '--base', 'main', '--state', join(room.root, 'none'));
    expect([code, stdout.split('\n').at(-2)]).to.deep.equal([1, '1 resource changed. Access widens in 1 way.']);
    expect(stderr).to.include('does not judge data').and.include('acme-provider/customers.csv');
  });

  it('still reports a widening of a dataset whose data is away for now', async () => {
    room.edit(...LOWER).write({ 'acme-provider/customers.csv': null });
    expect((await planned('--fail-on', 'widens')).code).to.equal(1);
  });

  it('exits 1 for a change that only narrows, unless --fail-on is widens, and 1 if it also widens', async () => {
    room.edit(...RAISE);
    expect([(await plan()).code, (await plan('--fail-on', 'widens')).code]).to.deep.equal([1, 0]);
    room.edit(TEMPLATE, 'DESC', 'ASC');
    const { code, access } = await planned('--fail-on', 'widens');
    expect([code, ...access.map(({ effect }) => effect)]).to.deep.equal([1, 'widens', 'narrows']);
  });

  it('exits 2 for a broken file, an unknown ref, a ref that is a flag, and a folder outside git', async () => {
    const outcomes = [
      await plan('--base', 'nowhere'),
      await plan('--base=--all'),
      await cli('plan', room.state, '--base', 'main'),
      await (room.edit(POLICIES, 'min_group_size', 'min_group_sise'), plan('--base', 'main', '--fail-on', 'widens')),
    ];
    expect(outcomes.map(({ code }) => code)).to.deep.equal([2, 2, 2, 2]);
    const causes = [/no commit called nowhere/, /no commit called --all/, /git cannot read/, /policies.yaml:8:5/];
    for (const [i, cause] of causes.entries()) expect(outcomes[i].stderr).to.match(cause);
  });

  it('lists a new Credential, a new runner, who must consent, and what would stall', async () => {
    room.write({ 'acme-consumer/key.yaml': doc('Credential', 'laptop', { token_sha256: 'a'.repeat(64) }) });
    room.edit(
      COLLABORATION,
      '  analysis_runners:\n',
      [
        '    guest: guest',
        '  analysis_runners:',
        '    guest: { data_providers: { data_provider: { data_offerings: [{ id: provider_customers_V1 }] } } }\n',
      ].join('\n'),
    );
    room.write({ 'acme-provider/new.yaml': doc('DataPolicy', 'odd', { masking: { body: 'nonsense(' } }) });
    const { effects, waits, stalls } = await planned('--base', 'main');
    expect(effects).to.have.length(2);
    expect(effects[0]).to.equal('widens: acme-consumer can now sign in with the token laptop');
    expect(effects[1]).to.match(/^widens: guest, once it joins, can now read .* only groups of at least 5 distinct/);
    expect([waits.map(({ on }) => on), stalls.map(({ name }) => name)]).to.deep.equal([['guest'], ['odd']]);
  });
});
