import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect } from 'chai';
import { type OpenedSource, SourceError } from '../../src/sources/source.js';
import { createSourceOpener, type SourceOpenerOptions } from '../../src/sources/opener.js';
import { identifier, list, literal } from '../../src/sources/quote.js';

export async function duck(...statements: string[]) {
  const instance = await DuckDBInstance.create(':memory:');
  const connection = await instance.connect();
  try {
    return (await connection.runAndReadAll(["SET TimeZone = 'UTC'", ...statements].join(';'))).getRowsJson();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

/** Runs SQL over the source, named `s`, in a DuckDB that may read nothing but its files. */
export function select(opened: OpenedSource, what: string, rest = '') {
  return duck(
    `SET allowed_paths = ${list(opened.files)}`,
    'SET enable_external_access = false',
    `SELECT ${what} FROM ${opened.relation} AS s ${rest}`,
  );
}

/** A source's columns as `name TYPE`, and its rows as text, sorted. */
export async function contentsOf(opened: OpenedSource) {
  const cells = opened.columns.map(({ name }) => `${identifier(name)}::VARCHAR`);
  const described = await select(
    opened,
    opened.columns.map(({ name }) => `typeof(${identifier(name)})`).join(),
    'LIMIT 1',
  );
  if (described[0]) expect(described[0]).to.deep.equal(opened.columns.map(({ type }) => type));
  return {
    columns: opened.columns.map(({ name, type }) => `${name} ${type}`),
    rows: await select(opened, cells.join(), 'ORDER BY ALL'),
  };
}

export async function faultOf(opening: Promise<unknown>) {
  const outcome = await opening.catch((error) => error);
  expect(outcome).to.be.instanceOf(SourceError);
  return outcome as SourceError;
}

/** A data root and a cache in a temporary folder. */
export class DataRoot {
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), 'anteroom-sources-')));
  readonly root = join(this.folder, 'data');
  readonly cacheDirectory = join(this.folder, 'cache');
  readonly opener;

  constructor(options: Partial<SourceOpenerOptions> = {}) {
    this.opener = createSourceOpener({ cacheDirectory: this.cacheDirectory, ...options });
  }

  /** Makes the directories on the way. */
  path(name: string, account = 'acme') {
    const path = join(this.root, account, name);
    mkdirSync(dirname(path), { recursive: true });
    return path;
  }

  write(name: string, content: string | Uint8Array, account = 'acme') {
    writeFileSync(this.path(name, account), content);
  }

  async writeParquet(name: string, query: string, account = 'acme') {
    await duck(`COPY (${query}) TO ${literal(this.path(name, account))} (FORMAT parquet)`);
  }

  source(path: string, settings = {}) {
    return { account: 'acme', name: 'people', location: { file: { path, ...settings } } };
  }

  open(path: string, settings = {}) {
    return this.opener.open(this.source(path, settings), this.root);
  }

  /** Writes one file and opens it. */
  load(content: string | Uint8Array, settings = {}, name = 'people.csv') {
    this.write(name, content);
    return this.open(name, settings);
  }

  async read(content: string | Uint8Array, settings = {}, name = 'people.csv') {
    return contentsOf(await this.load(content, settings, name));
  }

  async remove() {
    await this.opener.close();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
