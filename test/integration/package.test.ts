import { execFile, spawn } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { launchBrowser, Tab } from '../support/browser.js';
import { TOP } from '../support/documents.js';
import { compileExamples, EXAMPLES, runExample } from '../support/library-examples.js';
import { announced, freePort, stopServer } from '../support/loopback.js';
import { DEMO } from '../support/room.js';

describe('the packed package, installed outside the checkout', () => {
  let folder, command;
  const run = async (file, ...args) => (await promisify(execFile)(file, args, { cwd: folder })).stdout.trim();

  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'anteroom-package-'));
    command = join(folder, 'node_modules/.bin/anteroom');
    // `make` has built it, and other tests run from that build.
    const filename = (await run('npm', 'pack', TOP, '--ignore-scripts')).split('\n').at(-1);
    writeFileSync(join(folder, 'package.json'), '{}');
    await run('npm', 'install', '--no-audit', '--no-fund', `./${filename}`);
    cpSync(DEMO, join(folder, 'room'), { recursive: true });
    await run(command, 'apply', 'room');
  });
  after(() => rmSync(folder, { recursive: true, force: true }));

  it('answers a query', async () => {
    const flags = ['--as', 'acme-consumer', '-c', 'freeform_sql_demo', '--format', 'csv'];
    expect(await run(command, 'query', 'SELECT COUNT(*) AS n FROM customers', ...flags)).to.match(/^n\s+300$/);
  });

  it('is a library whose types need none of its development packages, and whose examples run', async () => {
    const token = await run(command, 'token', 'create', 'app', '--as', 'acme-consumer', '--dir', 'room');
    await compileExamples(folder);
    for (const { name, shown } of EXAMPLES) expect(await runExample(folder, name, token)).to.equal(shown);
  });

  it('lets its other files be imported by their paths', async () => {
    const files = ['crds', 'schemas'].map((name) => `${name}/${readdirSync(join(TOP, name))[0]}`);
    const paths = ['package.json', 'bin/anteroom.js', 'dist/common/refusal.js', ...files];
    const script = `for (const path of ${JSON.stringify(paths)}) console.log(require.resolve('anteroom/' + path))`;
    expect((await run(process.execPath, '-e', script)).split('\n')).to.have.length(paths.length);
  });

  it('has what init writes', async () => {
    await run(command, 'init', 'new', '--templates', '--editor', '--workflow');
    expect(await run(command, 'test', 'new')).to.match(/[1-9]\d* passed/);
  });

  it('serves a console that works', async () => {
    const token = await run(command, 'token', 'create', 'web', '--as', 'acme-consumer', '--dir', 'room');
    const listen = `127.0.0.1:${await freePort()}`;
    const browser = await launchBrowser();
    const server = spawn(command, ['serve', '--dir', 'room', '--listen', listen, '--pg-listen', 'off'], {
      cwd: folder,
    });
    try {
      await announced(server, /"Ready"/);
      const served = { url: `http://${listen}`, tokens: { 'acme-consumer': token } };
      const tab = await Tab.signedIn(browser, served, 'acme-consumer');
      await tab.go('Query');
      await tab.query('SELECT COUNT(*) FROM customers');
      expect(await tab.rows()).to.deep.equal([['300']]);
      expect(tab.complaints).to.deep.equal([]);
    } finally {
      await Promise.all([browser.close(), stopServer(server)]);
    }
  });
});
