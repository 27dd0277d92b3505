import { mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { contentsOf, DataRoot, faultOf } from '../support/sources.js';

describe("a source stays inside its account's directory", () => {
  let data: DataRoot;
  const rowsOf = async (path: string) => (await contentsOf(await data.open(path))).rows;
  const refused = async (path: string) => expect((await faultOf(data.open(path))).message).to.contain('leads out');

  beforeEach(() => {
    data = new DataRoot();
    data.write('mine.csv', 'who\nacme\n');
    data.write('theirs.csv', 'who\nrival\n', 'acme-rival');
  });
  afterEach(() => data.remove());

  for (const path of [
    '../acme-rival/theirs.csv',
    'x/../../acme-rival/*.csv',
    '../*/*.csv',
    '..\\acme-rival\\theirs.csv',
  ]) {
    it(`refuses ${path}`, () => refused(path));
  }

  it('refuses an absolute path', () => refused(data.path('theirs.csv', 'acme-rival')));

  it('lets no wildcard stand for the parent, and takes no name for a URL or a home', async () => {
    for (const path of ['.*/acme-rival/*.csv', '[.][.]/acme-rival/*.csv', '{..,x}/*/*.csv', '~/a.csv', 'file:///a']) {
      expect((await faultOf(data.open(path))).kind).to.equal('absent');
    }
  });

  it('refuses a link to a file or a directory of another account, by name or by glob', async () => {
    symlinkSync('../acme-rival/theirs.csv', data.path('link.csv'));
    symlinkSync('../acme-rival', data.path('folder'));
    for (const path of ['link.csv', '*.csv', 'folder/theirs.csv', '*/*.csv', '**/theirs.csv']) await refused(path);
  });

  it('answers alike whether or not the other file exists', async () => {
    symlinkSync('../acme-rival/nothing.csv', data.path('link.csv'));
    symlinkSync('../acme-rival', data.path('folder'));
    await refused('link.csv');
    await refused('folder/nothing.csv');
  });

  it('refuses a link made after the file was read', async () => {
    await rowsOf('mine.csv');
    rmSync(data.path('mine.csv'));
    symlinkSync('../acme-rival/theirs.csv', data.path('mine.csv'));
    await refused('mine.csv');
  });

  it("refuses an account's directory that is a link", async () => {
    rmSync(join(data.root, 'acme'), { recursive: true });
    symlinkSync('acme-rival', join(data.root, 'acme'));
    expect((await faultOf(data.open('theirs.csv'))).message).to.contain('symbolic link');
  });

  it("follows the link of a git root only to a real directory of the account's own name", async () => {
    const holder = `account-${'0'.repeat(24)}`;
    renameSync(data.root, join(data.folder, holder));
    mkdirSync(data.root);
    const linkTo = (account: string) => {
      rmSync(join(data.root, 'acme'), { force: true });
      symlinkSync(`../${holder}/${account}`, join(data.root, 'acme'));
    };
    linkTo('acme-rival');
    expect((await faultOf(data.open('theirs.csv'))).message).to.contain('symbolic link');
    linkTo('acme');
    expect(await rowsOf('mine.csv')).to.deep.equal([['acme']]);
    rmSync(join(data.folder, holder, 'acme'), { recursive: true });
    symlinkSync('acme-rival', join(data.folder, holder, 'acme'));
    expect((await faultOf(data.open('theirs.csv'))).message).to.contain('symbolic link');
  });

  it("refuses the cache, where that lies in the account's directory", async () => {
    const inner = new DataRoot({ cacheDirectory: data.path('cache') });
    const fault = await faultOf(inner.opener.open(data.source('**/*.parquet'), data.root)).finally(() =>
      inner.remove(),
    );
    expect(fault.message).to.contain('leads out');
  });

  it('follows a data root that is a link, and links within the account, reading each file once', async () => {
    symlinkSync(data.root, join(data.folder, 'current'));
    symlinkSync('mine.csv', data.path('latest.csv'));
    symlinkSync('.', data.path('loop'));
    const opened = await data.opener.open(data.source('**/*.csv'), join(data.folder, 'current'));
    expect((await contentsOf(opened)).rows).to.deep.equal([['acme']]);
    expect(opened.origins).to.deep.equal((await data.open('mine.csv')).origins);
  });

  it('reads files whose names DuckDB would take for globs or URLs, and no others', async () => {
    await data.writeParquet('a1.parquet', "SELECT 'other' AS who");
    for (const name of [
      'a[1].parquet',
      'a*.parquet',
      'a?.parquet',
      "it's.parquet",
      's3:/b/a.parquet',
      'b\\c.parquet',
    ]) {
      await data.writeParquet('new', "SELECT 'named' AS who");
      renameSync(data.path('new'), data.path(name));
      expect(await rowsOf(name), name).to.deep.equal([['named']]);
    }
  });

  describe('after it was opened in place', () => {
    beforeEach(() => data.writeParquet('lake/a.parquet', 'SELECT 1 AS n'));

    for (const name of ['lake', 'lake/a.parquet']) {
      it(`notices that ${name} was moved away and back`, async () => {
        const opened = await data.open('lake/a.parquet');
        expect(opened.isIntact()).to.equal(true);
        renameSync(data.path(name), data.path('aside'));
        renameSync(data.path('aside'), data.path(name));
        expect(opened.isIntact()).to.equal(false);
      });
    }

    it('does not mind a new neighbour', async () => {
      const opened = await data.open('lake/a.parquet');
      mkdirSync(data.path('lake/more'));
      expect(opened.isIntact()).to.equal(true);
    });
  });
});
