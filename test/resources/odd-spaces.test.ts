import { expect } from 'chai';
import { parseYaml } from '../../src/resources/yaml/parse.js';
import { cli, TestRoom } from '../support/room.js';

const SOURCE = `apiVersion: anteroom.dev/v1
kind: DataSource
metadata:
  name: t
spec:
  file: { path: "d.csv", a: [b, c] }
  list:
    - one
    - two: 2
  text: |
    SELECT
`;
const notes = (text, kind) =>
  parseYaml(text).flatMap((document) =>
    document[kind].map(({ line, column, message }) => `${line}:${column} ${message}`),
  );

describe('YAML with spaces that are not plain', () => {
  for (const [odd, name] of [
    ['\u00a0', 'a no-break space (U+00A0)'],
    ['\u202f', 'a narrow no-break space (U+202F)'],
    ['\u2003', 'a typographic space (U+2003)'],
    ['\u3000', 'an ideographic space (U+3000)'],
  ]) {
    it(`names ${name} in place of any one space, or of all`, () => {
      expect(notes(SOURCE.replaceAll(' ', odd), 'errors')).to.deep.equal([
        `1:12 ${name} stands where YAML needs a plain space`,
      ]);
      // Further into a block of text, a space is the text's own.
      for (const { index } of SOURCE.slice(0, SOURCE.indexOf(' SELECT')).matchAll(/ /g)) {
        const text = SOURCE.slice(0, index) + odd + SOURCE.slice(index + 1);
        if (/\|\n {3}$/.test(SOURCE.slice(0, index))) continue;
        expect([...notes(text, 'errors'), ...notes(text, 'warnings')].join(), text).to.contain(name);
      }
    });
  }

  it('warns of one at the end of a value', () => {
    expect(notes('name: t\u00a0\n', 'warnings')).to.deep.equal([
      '1:8 a no-break space (U+00A0) is read as part of this text',
    ]);
  });

  it('leaves those in comments, quotes, blocks and the middle of a text alone', () => {
    const text =
      '# a:\u00a0b\nunit\u00a0price: "\u00a0x"\nnote: Prix\u00a0HT:\u00a010\ntext: |\n  a\n  \u00a0b:\u00a0c\n';
    expect([...notes(text, 'errors'), ...notes(text, 'warnings')]).to.deep.equal([]);
    expect(notes(`${text}bad: [\n`, 'errors').join()).to.contain('not valid YAML');
  });

  it('is named by validate', async () => {
    const room = new TestRoom({ 'p/source.yaml': SOURCE.replaceAll('  ', '\u00a0\u00a0') });
    const { stdout, stderr } = await cli('validate', room.dir).finally(() => room.close());
    expect(stdout + stderr).to.contain('p/source.yaml:4:1: error: a no-break space');
  });
});
