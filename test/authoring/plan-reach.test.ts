import { expect } from 'chai';
import { makePlan, stateFrom } from '../../src/authoring/plan/plan.js';
import {
  collaboration,
  doc,
  membership,
  offering,
  snapshotIn,
  source,
  template,
  threshold,
} from '../support/resources.js';

async function effectsOf(before, after) {
  const { access, problems } = await makePlan(snapshotIn(after), await stateFrom(snapshotIn(before)));
  expect(problems).to.deep.equal([]);
  return access.map(({ effect, detail }) => `${effect}: ${detail}`);
}

describe('what a plan follows', () => {
  it('lists every dataset and runner that one policy reaches', async () => {
    const asks = { own: ['a_V1', 'b_V1'] };
    const room = (size) => ({
      own: [
        source(),
        threshold(size),
        offering('a'),
        offering('b', { alias: 'more' }),
        collaboration('own', { one: asks, two: asks }),
      ],
      one: [membership('own')],
      two: [membership('own')],
    });
    expect(await effectsOf(room(5), room(2))).to.have.members(
      ['one', 'two'].flatMap((runner) =>
        ['people', 'more'].map((alias) => `widens: ${runner} can now see groups of 2 in ${alias} (was 5)`),
      ),
    );
  });

  describe("a new policy on a template's source", () => {
    const room = (policies, templates) => ({
      own: [
        source('people', { policies }),
        ...[threshold(5), offering('a'), template('t', 'AVG(IDENTIFIER({{ column }}))')],
        doc('DataPolicy', 'only', { row_access: { arguments: ['id'], body: 'id = 7' } }),
        doc('DataPolicy', 'blank', { masking: { body: "''" } }),
        collaboration('own', { run: { own: ['a_V1'], templates } }),
      ],
      run: [membership('own')],
    });
    const additions = {
      'a row filter, which can leave one person under its average': {
        row_access_policy: { name: 'only', columns: ['id'] },
      },
      'a mask, on a column that only an argument names': { masking_policies: [{ name: 'blank', columns: ['city'] }] },
    };
    for (const [name, policies] of Object.entries(additions)) {
      it(`widens as ${name}, and narrows with no template`, async () => {
        const [listed] = await effectsOf(room({}, ['t_V1']), room(policies, ['t_V1']));
        expect(listed).to.match(/^widens: .* which may change what the template t_V1 shows$/);
        expect((await effectsOf(room({}, []), room(policies, []))).join()).to.match(/^narrows: (?!.*widens)/);
      });
    }
  });

  it('widens where a template picks columns by position, and another column takes the place', async () => {
    const room = (names, text) => {
      const columns = Object.fromEntries(names.map((name) => [name, { category: 'passthrough' }]));
      const listed = doc('Template', 't', { version: 'V1', type: 'sql_analysis', template: text });
      const asks = { run: { own: ['a_V1'], templates: ['t_V1'] } };
      return {
        own: [
          source(),
          threshold(5),
          offering('a', { schema_and_template_policies: columns }),
          listed,
          collaboration('own', asks),
        ],
        run: [membership('own')],
      };
    };
    const widens = async (names, text) =>
      (await effectsOf(room(['city', 'pay', 'age'], text), room(names, text))).some((one) => one.startsWith('widens'));
    const view = 'IDENTIFIER({{ source_table[0] }})';
    const texts = {
      [`SELECT x FROM ${view} t (x)`]: true,
      [`WITH t (x) AS (SELECT * FROM ${view}) SELECT x FROM t`]: true,
      [`SELECT x FROM (SELECT * FROM ${view}) AS t (x)`]: true,
      [`SELECT city FROM (SELECT 'a' AS city, 0, 0 UNION ALL SELECT * FROM ${view})`]: true,
      [`SELECT city, COUNT(*) FROM ${view} GROUP BY 1`]: false,
      [`WITH t AS (SELECT * FROM ${view}) SELECT city FROM t`]: false,
    };
    for (const [text, expected] of Object.entries(texts)) {
      const found = [await widens(['pay', 'city', 'age'], text), await widens(['pay', 'age'], text)];
      expect([...found, await widens(['city', 'pay'], text)], text).to.deep.equal([expected, expected, false]);
    }
  });

  describe('what a provider shares and the owner has yet to list', () => {
    const shares = [{ runner: 'run', data_offerings: ['a_V1'], templates: [{ id: 't_V1' }] }];
    const room = ({ size = 5, select = 'COUNT(*)', more = { shares } } = {}) => ({
      own: [collaboration('own', { run: { data: [] } })],
      data: [source(), threshold(size), offering('a'), template('t', select), membership('own', more)],
      run: [membership('own')],
    });

    it('widens when it is shared', async () => {
      expect(await effectsOf(room({ more: {} }), room())).to.deep.equal([
        "widens: run can read data's a_V1 once own lists it",
        'widens: run can run t_V1 on the data of data once own lists that text',
      ]);
    });

    it('widens when its policy or its template is loosened, since the provider will not be asked again', async () => {
      expect(await effectsOf(room(), room({ size: 2, select: '*' }))).to.deep.equal([
        'widens: run, once own lists it, can now see groups of 2 in people (was 5)',
        'widens: run, once own lists it, can now run a changed t_V1 on the data of data',
      ]);
      expect([await effectsOf(room(), room()), await effectsOf(room(), room({ size: 9 }))]).to.deep.equal([[], []]);
    });
  });
});
