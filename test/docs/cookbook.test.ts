import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect } from 'chai';
import { filesLike, tokensOf, TOP } from '../support/documents.js';
import { applyRetail, FIELDS, fieldsNamedIn, RETAIL } from '../support/retail.js';
import { TestRoom } from '../support/room.js';

/** A recipe is a paragraph whose first sentence says what it needs, a query, and its answer. */
function recipesOf(page) {
  const tokens = tokensOf(page);
  return tokens.flatMap(({ info, content }, at) => {
    if (info !== 'sql') return [];
    const [claim] = tokens[at - 2].content.split('.');
    const heading = tokens[tokens.findLastIndex(({ type }, index) => index < at && type === 'heading_open') + 1];
    return { title: heading.content, claim, needs: fieldsNamedIn(claim), sql: content, answer: tokens[at + 1].content };
  });
}

describe('the cookbook', () => {
  const recipes = recipesOf('docs/cookbook.md');
  let room;
  before(() => (room = TestRoom.copyOf(RETAIL)));
  after(() => room.close());

  const query = (sql) => room.cli('query', sql, '--as', 'agency', '-c', 'retail');

  it('says what each recipe needs, and has a recipe for each field', () => {
    for (const { claim } of recipes) expect(claim).to.match(/^Needs (no field|`)/);
    expect(recipes.flatMap(({ needs }) => needs)).to.include.members(FIELDS);
  });

  for (const { title, needs, sql, answer } of recipes) {
    it(`${title} gives the answer on the page, with ${needs.join(' and ') || 'no field'}`, async () => {
      await applyRetail(room, needs);
      const { code, stdout, stderr } = await query(sql);
      expect(code, stderr).to.equal(0);
      expect(stdout.replace(/^\(\d+ rows?\)\n/m, '')).to.equal(answer);
      expect(stderr).not.to.match(/warning:/i);
    });

    for (const field of needs) {
      it(`${title} does need ${field}, and the analyst is told so`, async () => {
        await applyRetail(
          room,
          FIELDS.filter((other) => other !== field),
        );
        const { stdout, stderr } = await query(sql);
        expect(stdout).not.to.include(answer);
        expect(fieldsNamedIn(stderr), stderr).to.deep.equal([field]);
      });
    }
  }

  it('runs on the data that the room’s script writes', () => {
    const files = filesLike('examples/retail-measurement/*.csv').map((path) => relative(RETAIL, join(TOP, path)));
    expect(files).to.have.length(5);
    room.write(Object.fromEntries(files.map((path) => [path, null])));
    execFileSync(process.execPath, [join(room.dir, 'generate.mjs')]);
    for (const path of files) expect(room.read(path) === readFileSync(join(RETAIL, path), 'utf8'), path).to.equal(true);
  });
});
