import { expect } from 'chai';
import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { planMarkdown } from '../../src/cli/plan/markdown.js';
import { printable } from '../../src/common/format/terminal.js';
import { runs, SEED } from '../support/draws.js';
import { POLICIES, TestRepository } from '../support/git.js';
import { cli } from '../support/room.js';

// As GitHub does, it takes HTML, tables and bare links.
const renderer = new MarkdownIt({ html: true, linkify: true });
const tagsOf = (html) => [...html.matchAll(/<[^>]*>/g)].map(([tag]) => tag);
const ENTITIES = { '&lt;': '<', '&gt;': '>', '&quot;': '"', '&#96;': '`', '&amp;': '&' };
const textOf = (html) => html.replace(/&(lt|gt|quot|#96|amp);/g, (entity) => ENTITIES[entity]).replaceAll('\u200b', '');

const planWith = (text) => ({
  changes: [
    { action: 'update', kind: 'Template', account: 'a', name: 'b', fields: [{ path: 'p', before: '\n', after: text }] },
  ],
  access: [{ effect: 'widens', runner: 'r', collaboration: null, dataset: null, detail: `r ${text} .` }],
  waits: [],
  stalls: [{ kind: 'Template', account: 'a', name: 'b', reason: 'Invalid', detail: text }],
  problems: [{ severity: 'error', file: text, line: 1, column: 1, message: text, remedy: text }],
});

describe("a plan's comment, as it renders", () => {
  const pieces = [
    ...['<script>', '</pre>', '<!--', '-->', '<img src=x>', '```', '`', '\n', '\n\n', '\r', '    ', ' ', '\\', '&lt;'],
    ...['*', '**', '_', '__', '~~', '# ', '- ', '1. ', '> ', '---', '|', '[a](b)', '![a](b)', '[a]: b', '$', '&#42;'],
    ...[
      'https://example.com',
      '//example.com',
      'www.example.com',
      'a@example.com',
      '@team',
      '#12',
      ':+1:',
      'a',
      '\u202e',
    ],
  ];

  it("shows users' text as written, and makes no element of it", () => {
    const plain = tagsOf(renderer.render(planMarkdown(planWith('a'), '.', ['n a'])));
    const texts = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 6 }).map((some) => some.join(''));
    const property = fc.property(texts, (text) => {
      const html = renderer.render(planMarkdown(planWith(text), '.', [`n ${text}`]));
      expect(tagsOf(html)).to.deep.equal(plain);
      const [, item] = /<li>(.*)<\/li>/.exec(html);
      expect(textOf(item)).to.equal(printable(`r ${text} .`));
      expect(item, 'a mention, a reference or an emoji').to.not.match(/@\w|#\d|:\+1:/);
    });
    fc.assert(property, { seed: SEED, numRuns: runs(1000) });
  });

  it('fits in a comment, and says when the end is left out', () => {
    const effect = (effect, i) => ({
      effect,
      runner: 'r',
      collaboration: 'c',
      dataset: null,
      detail: `r ${effect} ${i}`,
    });
    const access = [...Array.from({ length: 9000 }, (_, i) => effect('narrows', i)), effect('widens', 0)];
    const comment = planMarkdown({ ...planWith('a'), access }, '.', []);
    expect(comment.length).to.be.below(65_536);
    expect(comment).to.include('r widens 0').and.include('does not fit');
  });

  it('starts with its marker, and puts widening first', async () => {
    const repository = new TestRepository();
    const { room } = repository;
    try {
      repository.commit();
      room.edit(POLICIES, 'size: 5', 'size: 9').edit(POLICIES, '***MASKED***', '<b>@all</b>');
      const { stdout } = await cli('plan', room.dir, '--base', 'main', '--format', 'markdown');
      expect(stdout).to.match(/^<!-- anteroom plan -->\n/);
      const html = renderer.render(stdout);
      const headings = [...html.matchAll(/<h3>(.*)<\/h3>/g)].map(([, text]) => text);
      expect(headings).to.deep.equal(['Widens access', 'Narrows access', 'Resources']);
      expect(textOf(html)).to.include("as '<b>@all</b>' (was '***MASKED***')");
      expect(tagsOf(html)).to.not.include('<b>');
    } finally {
      await room.close();
    }
  });
});
