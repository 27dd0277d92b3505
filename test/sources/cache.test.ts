import { execFile } from 'node:child_process';
import { existsSync, readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { createSourceOpener } from '../../src/sources/opener.js';
import { contentsOf, DataRoot, faultOf } from '../support/sources.js';

describe('the cache of converted files', () => {
  let data: DataRoot;
  let readings: number;
  const start = (options = {}) => {
    readings = 0;
    data = new DataRoot({ ...options, onProgress: ({ step }) => void (readings += step === undefined ? 1 : 0) });
  };
  afterEach(() => data.remove());

  /** Opens people.csv in a new process, and tells whether that loaded DuckDB. */
  async function openElsewhere() {
    const script = `
      const { createSourceOpener } = await import('./src/sources/opener.ts');
      const [cacheDirectory, source, root] = JSON.parse(process.argv[1]);
      const { files } = await createSourceOpener({ cacheDirectory }).open(source, root);
      const loaded = process.report.getReport().sharedObjects.some((path) => path.includes('duckdb'));
      console.log(JSON.stringify({ files, loaded }));`;
    const given = JSON.stringify([data.cacheDirectory, data.source('people.csv'), data.root]);
    const flags = ['--import', 'tsx', '--input-type=module', '-e', script, given];
    return JSON.parse((await promisify(execFile)(process.execPath, flags)).stdout);
  }

  it('converts once, into a private folder, also when the file is broken', async () => {
    start();
    data.write('people.csv', 'a\n1\n');
    await Promise.all([data.open('people.csv'), data.open('people.csv')]);
    await data.open('people.csv');
    expect(readings).to.equal(1);
    expect(statSync(data.cacheDirectory).mode & 0o077).to.equal(0);
    await faultOf(data.load('a,b\n1,2\n3'));
    await faultOf(data.open('people.csv'));
    expect(readings).to.equal(2);
    expect((await data.read('a,b\n3,4\n')).rows).to.deep.equal([['3', '4']]);
  });

  it('shows an added file, and a replaced one of the same size and time', async () => {
    start();
    const write = (name: string, value: number) => {
      data.write(name, `a\n${value}\n`);
      utimesSync(data.path(name), 1000, 1000);
    };
    write('a.csv', 1);
    const first = await data.open('*.csv');
    write('a.csv', 2);
    expect((await contentsOf(await data.open('*.csv'))).rows).to.deep.equal([['2']]);
    write('b.csv', 3);
    const last = await data.open('*.csv');
    expect((await contentsOf(last)).rows).to.deep.equal([['2'], ['3']]);
    expect(last.fingerprint).to.not.equal(first.fingerprint);
    expect((await contentsOf(first)).rows, 'a query that is still running').to.deep.equal([['1']]);
  });

  it('drops a replaced copy after its grace, and every copy with the source', async () => {
    start({ graceSeconds: 0 });
    const [old, current] = [await data.load('a\n1\n'), await data.load('a\n2\n')];
    await data.opener.retain([data.source('people.csv')], data.root);
    expect([...old.files, ...current.files].map(existsSync)).to.deep.equal([false, true]);
    await data.opener.retain([], data.root);
    expect(readdirSync(data.cacheDirectory)).to.deep.equal([]);
  });

  it('drops the copy of a file that is gone or changed, but never one in use or within its grace', async () => {
    start({ graceSeconds: 0 });
    const sweep = async (source = data.source('people.csv')) => {
      // The first sweep retires, and the second removes.
      for (let round = 0; round < 2; round++) await data.opener.sweep([source], data.root);
    };
    const first = await data.load('a\n1\n');
    await sweep();
    expect(existsSync(first.files[0])).to.equal(true);
    data.write('people.csv', 'a\n2\n');
    await sweep();
    expect(existsSync(first.files[0])).to.equal(false);
    await data.open('people.csv');
    await sweep(data.source('../outside.csv'));
    expect(readdirSync(data.cacheDirectory)).to.deep.equal([]);

    await data.remove();
    start({ limits: { seconds: 3600 } });
    const running = await data.load('a\n1\n');
    rmSync(data.path('people.csv'));
    await sweep();
    expect([data.opener.graceSeconds, existsSync(running.files[0])]).to.deep.equal([7200, true]);
  });

  it('makes a lost copy again, under another fingerprint', async () => {
    start();
    const lost = await data.load('a\n1\n');
    rmSync(data.cacheDirectory, { recursive: true });
    const remade = await data.open('people.csv');
    expect(remade.fingerprint).to.not.equal(lost.fingerprint);
    rmSync(remade.files[0]!);
    expect((await contentsOf(await data.open('people.csv'))).rows).to.deep.equal([['1']]);
  });

  it('remembers that memory ran out, until the file or the limit changes', async () => {
    start({ memoryLimit: '2MB' });
    expect((await faultOf(data.load('a\n1\n'))).message).to.contain('more memory than the limit');
    await data.opener.sweep([data.source('people.csv')], data.root);
    await faultOf(data.open('people.csv'));
    expect(readings).to.equal(1);
    await faultOf(data.load('a\n2\n'));
    expect(readings).to.equal(2);
    const larger = createSourceOpener({ cacheDirectory: data.cacheDirectory });
    expect((await larger.open(data.source('people.csv'), data.root)).report.rows).to.equal(1);
  });

  it('refuses a file that grows while it is read', async () => {
    data = new DataRoot({
      onProgress: ({ step }) => void (step === 'reading' && data.write('people.csv', 'a\n1\n2\n')),
    });
    const fault = await faultOf(data.load('a\n1\n'));
    expect(fault).to.include({ kind: 'transient', message: '"people.csv" changed while it was read.' });
  });

  it('gives processes that race one copy, and a later one loads no DuckDB', async () => {
    start();
    data.write('people.csv', `a\n${'1\n'.repeat(100_000)}`);
    const [first, second] = await Promise.all([openElsewhere(), openElsewhere()]);
    expect(second.files).to.deep.equal(first.files);
    expect(first.loaded || second.loaded).to.equal(true);
    expect(await openElsewhere()).to.deep.equal({ files: first.files, loaded: false });
  });
});
