import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { Engine } from '../../src/engines/duckdb/engine.js';
import { Sandbox } from '../../src/engines/duckdb/sandbox.js';

describe('the sandbox, with the compiler bypassed', () => {
  let root, cacheDirectory, allowed, secret, engine, sandbox;

  before(async () => {
    root = realpathSync(mkdtempSync(join(tmpdir(), 'anteroom-sandbox-')));
    [cacheDirectory, allowed, secret] = ['cache', 'allowed.csv', 'secret.csv'].map((name) => join(root, name));
    mkdirSync(cacheDirectory);
    writeFileSync(allowed, 'n\n1\n');
    writeFileSync(secret, 'n\n2\n');
    writeFileSync(`${cacheDirectory}-beside.csv`, 'n\n3\n');
    symlinkSync(secret, join(cacheDirectory, 'link.csv'));
    engine = new Engine({ cacheDirectory });
    sandbox = await Sandbox.open({ cacheDirectory }, new Set([allowed]));
  });

  after(async () => {
    sandbox.retire();
    await engine.close();
    rmSync(root, { recursive: true });
  });

  /** Straight to DuckDB, past even the engine's own check that a statement is a SELECT. */
  async function raw(sql) {
    const connection = await sandbox.connect();
    try {
      return (await connection.raw.runAndReadAll(sql)).getRowsJson();
    } catch (error) {
      return error.message;
    } finally {
      sandbox.giveBack(connection, true);
    }
  }

  it('reads the files that it was given', async () => {
    expect(await raw(`FROM '${allowed}'`)).to.deep.equal([['1']]);
  });

  it('reaches no other file', async () => {
    for (const sql of [
      `FROM '${secret}'`,
      `FROM read_text('${secret}')`,
      `FROM read_csv('${cacheDirectory}/../secret.csv')`,
      `FROM read_csv('${cacheDirectory}/link.csv')`,
      `FROM read_csv('${cacheDirectory}-beside.csv')`,
      `FROM glob('${root}/*')`,
      `COPY (SELECT 1) TO '${root}/out.csv'`,
      `ATTACH '${root}/new.db'`,
      `EXPORT DATABASE '${root}/export'`,
    ]) {
      expect(await raw(sql), sql).to.match(/^Permission Error/);
    }
    expect(['out.csv', 'new.db', 'export'].filter((name) => existsSync(join(root, name)))).to.deep.equal([]);
  });

  it('cannot be reconfigured or extended', async () => {
    for (const sql of [
      'SET enable_external_access = true',
      `SET allowed_directories = ['${root}']`,
      'RESET lock_configuration',
      "SET disabled_optimizers = ''",
    ]) {
      expect(await raw(sql), sql).to.include('configuration has been locked');
    }
    expect(await raw(`LOAD '${root}/any.duckdb_extension'`)).to.match(/^Permission Error/);
    const settings =
      "SELECT current_setting('autoinstall_known_extensions'), current_setting('autoload_known_extensions')";
    expect(await raw(settings)).to.deep.equal([[false, false]]);
  });

  it('runs only a SELECT, so that it cannot write even where it may read', async () => {
    const views = [{ name: 'v', sql: `FROM '${allowed}'`, files: [allowed] }];
    for (const sql of [
      `COPY (SELECT 9) TO '${allowed}' (USE_TMP_FILE false)`,
      `COPY v TO '${cacheDirectory}/out.csv'`,
      'DROP VIEW v',
      'SELECT 1; DROP VIEW v',
    ]) {
      expect(await engine.execute({ sql, views }), sql).to.have.keys('failure');
    }
    expect(readFileSync(allowed, 'utf8')).to.equal('n\n1\n');
    expect(existsSync(join(cacheDirectory, 'out.csv'))).to.equal(false);
  });
});
