import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import Database from 'better-sqlite3';
import { expect } from 'chai';
import { serveOptions } from '../../src/cli/serve/options.js';
import { sourceOptions } from '../../src/cli/source-options.js';
import { apply, CannotRun, connect, plan, startServer, validate } from '../../src/index.js';
import { SERVER_DEFAULTS, settle } from '../../src/library/server/options.js';
import { databasePath, openStore } from '../../src/store/open.js';
import { DEMO, TestRoom } from '../support/room.js';

async function cannotRun(work) {
  const error = await work.catch((thrown) => thrown);
  expect(error).to.be.instanceOf(CannotRun);
  return error.message;
}

describe("the library's functions", () => {
  let room, state;
  const ports = { listen: '127.0.0.1:0', pgListen: 'off' };
  beforeEach(() => {
    room = TestRoom.copyOf(DEMO);
    state = room.state;
  });
  afterEach(() => room.close());

  it('give plain data, and a broken file is a result', async () => {
    room.write({ 'acme-consumer/broken.yaml': 'kind: [' });
    const results = [await validate(room.dir), await plan(room.dir, { state }), await apply(room.dir, { state })];
    for (const result of results) {
      expect(JSON.parse(JSON.stringify(result))).to.deep.equal(result);
      expect(result.problems[0]).to.include({ severity: 'error', file: 'acme-consumer/broken.yaml' });
    }
    expect(results[0].valid).to.equal(false);
    expect(results[1].notes[0]).to.include('no state yet');
    expect(results[2]).to.include({ clean: false, revision: '1', previousRevision: '0', previousDataRoot: null });
  });

  it('refuse a bad option before they write anything, and never repeat its value', async () => {
    const calls = {
      'has no option allowempty': () => apply(room.dir, { state, allowempty: true }),
      'allowEmpty of apply must be true or false': () => apply(room.dir, { state, allowEmpty: 'secret' }),
      'allowedHosts of plan must be a list': () => plan(room.dir, { state, allowedHosts: 'secret' }),
      'memoryLimit of validate must be a size': () => validate(room.dir, { memoryLimit: 'secret' }),
      'needs the path': () => apply({ dir: room.dir }),
      'must be an object': () => apply(room.dir, 'secret'),
      'maxRows of startServer must be a whole number': () =>
        startServer({ dir: room.dir, state, ...ports, maxRows: NaN }),
      'No origin': () => startServer({ state, ...ports }),
      'as of connect must be an account': () => connect({ state, as: '../secret' }),
      'There is no state': () => connect({ state }),
    };
    for (const [reason, call] of Object.entries(calls))
      expect(await cannotRun(call()))
        .to.include(reason)
        .and.not.include('secret');
    expect(existsSync(state)).to.equal(false);
  });

  it('store settings that hold in any working directory', async () => {
    await apply(room.dir, {
      state,
      secretsDirectory: relative('.', room.root),
      memoryLimit: undefined,
      data: room.dir,
    });
    const store = await openStore(state, { create: false });
    expect(await store.settings().finally(() => store.close())).to.deep.equal({ secretsDirectory: room.root });
  });

  it('tell the operator what is damaged', async () => {
    await apply(room.dir, { state });
    new Database(databasePath(state)).exec("UPDATE anteroom_entries SET value = '{' WHERE section = 'rooms'").close();
    const client = await connect({ state });
    for (const call of [
      () => apply(room.dir, { state }),
      () => plan(room.dir, { state }),
      () => client.list('resources'),
    ])
      expect(await cannotRun(call())).to.match(/damaged: the entry \S+ of rooms/);
    await client.close();
  });

  it('say when a server cannot have its port, or follow its origin', async () => {
    const server = await startServer({ dir: `${room.dir}/none`, state, ...ports });
    try {
      expect(server.postgres).to.equal(null);
      expect(await cannotRun(server.sync())).to.include('Cannot reconcile');
      const second = startServer({ dir: room.dir, state, ...ports, listen: new URL(server.url).host });
      expect(await cannotRun(second)).to.include('the port is in use');
    } finally {
      await Promise.all([server.close(), server.close()]);
    }
  });

  it('take each flag of serve as an option, with its default', () => {
    const others = ['logLevel', 'logFormat', ...sourceOptions().map((flag) => flag.attributeName())];
    const flags = serveOptions().filter((flag) => !others.includes(flag.attributeName()));
    const withDefault = flags.filter(({ defaultValue }) => defaultValue !== undefined);
    expect(Object.fromEntries(withDefault.map((flag) => [flag.attributeName(), flag.defaultValue]))).to.deep.equal(
      SERVER_DEFAULTS,
    );
    for (const flag of flags) expect(() => settle({ [flag.attributeName()]: null })).to.throw('must be');
  });
});
