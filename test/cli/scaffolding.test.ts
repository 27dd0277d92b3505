import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect } from 'chai';
import { parse, parseAllDocuments } from 'yaml';
import { jsonSchemaFiles } from '../../src/resources/json-schema.js';
import { TestRepository } from '../support/git.js';
import { doc } from '../support/resources.js';
import { cli, TestRoom } from '../support/room.js';

const top = new URL('../../', import.meta.url);
const read = (path) => readFileSync(new URL(path, top), 'utf8');

describe('schemas/', () => {
  const checker = (name) =>
    new Ajv({ strict: false, validateFormats: false }).compile(JSON.parse(read(`schemas/${name}.json`)));

  it('is what `make schemas` writes', () => {
    const onDisk = readdirSync(new URL('schemas', top)).map((name) => [name, read(`schemas/${name}`)]);
    expect(Object.fromEntries(onDisk)).to.deep.equal(Object.fromEntries(jsonSchemaFiles()));
  });

  it('passes every document of the examples and the scaffold', () => {
    const anyKind = checker('anteroom');
    const documents = ['examples', 'scaffold']
      .flatMap((folder) => readdirSync(new URL(folder, top), { recursive: true }).map((path) => `${folder}/${path}`))
      .filter((path) => path.endsWith('.yaml'))
      .flatMap((path) => parseAllDocuments(read(path)).map((one) => [path, one.toJS()]));
    expect(documents.length).to.be.above(30);
    for (const [path, value] of documents)
      expect(anyKind(value), `${path}: ${JSON.stringify(anyKind.errors)}`).to.equal(true);
  });

  it('fails a misspelt field, a wrong type and an unknown kind', () => {
    const policy = (aggregation) => doc('DataPolicy', 'crowd', { aggregation });
    const values = [
      policy({ min_group_size: 5 }),
      policy({ min_group_sise: 5 }),
      policy({ min_group_size: 'five' }),
      doc('Policy', 'a', {}),
    ];
    for (const check of ['anteroom', 'datapolicy'].map(checker)) {
      expect(values.map((value) => check(value))).to.deep.equal([true, false, false, false]);
    }
  });
});

describe("init's files for a repository", () => {
  let room: TestRoom;
  beforeEach(() => ({ room } = new TestRepository(new TestRoom())));
  afterEach(() => room.close());
  const init = (folder, ...flags) => cli('init', join(room.dir, folder), ...flags);
  const rules = () =>
    room
      .read('.github/CODEOWNERS')
      .split('\n')
      .filter((line) => /^[^#]/.test(line));

  it('go to its top, with one CODEOWNERS line an account', async () => {
    expect((await init('clean rooms', '--codeowners', '@acme', '--workflow', '--editor')).code).to.equal(0);
    expect(rules()).to.deep.equal([
      '/.github/ @acme/anteroom-operators',
      '/clean\\ rooms/ @acme/anteroom-operators',
      '/clean\\ rooms/analyst/ @acme/analyst',
      '/clean\\ rooms/provider/ @acme/provider',
    ]);
    expect(parse(room.read('.github/workflows/anteroom.yml')).env.ROOM).to.equal('clean rooms');
    const [schema] = Object.keys(JSON.parse(room.read('.vscode/settings.json'))['yaml.schemas']);
    expect(room.read(schema)).to.equal(read('schemas/anteroom.json'));
  });

  it('leave a room at the top valid', async () => {
    await init('.', '--codeowners', 'acme', '--workflow', '--editor');
    expect(rules()[0]).to.equal('* @acme/anteroom-operators');
    expect((await cli('validate', room.dir)).stderr).to.include('0 warnings');
  });

  it('neither overwrite nor hide a CODEOWNERS that exists', async () => {
    room.write({ CODEOWNERS: '* @me\n' });
    const { stderr } = await init('rooms', '--codeowners', 'acme');
    expect([room.read('CODEOWNERS'), readdirSync(room.dir).includes('.github')]).to.deep.equal(['* @me\n', false]);
    expect(stderr).to.include('/rooms/provider/ @acme/provider');
  });

  it('are refused for a name that they would misread, and nothing is written', async () => {
    const outcomes = [await init('${{ a }}', '--workflow'), await init('rooms', '--codeowners', 'acme\n* @other')];
    expect([...outcomes.map(({ code }) => code), ...readdirSync(room.dir)]).to.deep.equal([2, 2, '.git']);
  });
});
