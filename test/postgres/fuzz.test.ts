import { expect } from 'chai';
import fc from 'fast-check';
import { Refusal } from '../../src/common/refusal.js';
import { ProtocolError } from '../../src/server/postgres/errors.js';
import { SCALARS } from '../../src/server/postgres/types/scalars.js';
import { readValue } from '../../src/server/postgres/types/values.js';
import { Framer } from '../../src/server/postgres/wire/framer.js';
import { MESSAGE_TYPES, readGreeting, readMessage } from '../../src/server/postgres/wire/frontend.js';
import { runs, SEED } from '../support/draws.js';
import { TestServer, until } from '../support/server.js';
import { CONSUMER, frame, i32, send, Wire } from '../support/wire.js';

const draws = (usual: number) => ({ seed: SEED, numRuns: runs(usual) });
const bytes = fc.uint8Array({ maxLength: 40, size: 'max' }).map((array) => Buffer.from(array));
const name = fc.constantFrom('', '', 'a');
const WORDS =
  `SET v = $v $1 $2 ( ) [ ] { } , ; : :: . ' " $$ 1 'x' NULL CALL RUN GET_STATUS USE IDENTIFIER SELECT FROM pg_class
  regclass ANY ~ LIKE ARRAY format_type a ALL CURSOR FOR DECLARE FETCH SHOW BEGIN TO customers --`.split(/\s+/);
const sql = fc.oneof(
  fc.constantFrom(
    'SELECT $1',
    'SELECT 1, [2.5]',
    'BEGIN',
    'COMMIT',
    'DISCARD ALL',
    'FETCH a',
    'DECLARE a CURSOR FOR SELECT 1',
  ),
  fc.constantFrom('CALL RUN($1, $1)', 'SET v = $1', 'SELECT * FROM pg_type WHERE oid = ANY($1)', 'CLOSE ALL', ''),
  fc
    .tuple(
      fc.constantFrom('', 'SET v =', 'CALL RUN(', 'USE', 'SELECT 1 FROM pg_class WHERE'),
      fc.array(fc.constantFrom(...WORDS)),
    )
    .map((words) => words.flat().join(' ')),
);
const oids = fc.array(fc.constantFrom(0, 1, ...SCALARS.flatMap(({ oid, arrayOid }) => [oid, arrayOid])), {
  maxLength: 1,
});
const values = fc.array(fc.oneof(bytes, fc.constantFrom('1', '{1}', 'x', null)), { maxLength: 1 });
const message = fc.oneof(
  sql.map(send.query),
  fc.tuple(sql, name, oids).map((args) => send.parse(...args)),
  fc.record({ statement: name, portal: name, values, binary: fc.boolean() }).map(send.bind),
  fc
    .tuple(fc.constantFrom(send.describe, send.close), fc.constantFrom('S', 'P'), name)
    .map(([make, what, one]) => make(what, one)),
  fc.tuple(name, fc.integer({ min: -1, max: 2 })).map((args) => send.execute(...args)),
  fc.constant(send.sync),
  fc.tuple(fc.constantFrom(...'QPBDCEHFd'), bytes).map(([type, body]) => frame(type, body)),
);
const statement = fc
  .tuple(sql, oids, values, fc.boolean(), fc.constantFrom('S', 'P'))
  .map(([text, types, bound, binary, what]) =>
    Buffer.concat([
      send.parse(text, '', types),
      send.bind({ values: bound, binary }),
      send.describe(what),
      send.execute(),
      send.sync,
    ]),
  );
const damaged = fc
  .tuple(fc.array(message, { minLength: 1 }), fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 }))
  .map(([messages, flips]) => {
    const stream = Buffer.concat(messages);
    for (const [at, byte] of flips) stream[at % stream.length] = byte;
    return stream;
  });

function faultless<T>(read: () => T, allowed: typeof ProtocolError | typeof Refusal = ProtocolError) {
  try {
    return read();
  } catch (error) {
    if (error instanceof allowed) return error.message;
    throw error;
  }
}

describe('the PostgreSQL protocol reader, on drawn input', () => {
  it('reads the same however the bytes are cut, and fails only with a protocol fault', () => {
    const readAll = (stream: Buffer, step: number) => {
      const [framer, read] = [new Framer(), []];
      const fault = faultless(() => {
        for (let at = 0; at < stream.length; at += step) {
          framer.push(stream.subarray(at, at + step));
          for (let one; (one = framer.next({ types: MESSAGE_TYPES, mostBytes: 40, skipsLonger: true }));) {
            read.push(one.body && faultless(() => readMessage(one.type, one.body)));
          }
          expect(framer.size).to.be.below(45);
        }
      });
      return { read, fault };
    };
    const same = (stream, step) => void expect(readAll(stream, step)).to.deep.equal(readAll(stream, stream.length));
    fc.assert(fc.property(damaged, fc.integer({ min: 1, max: 20 }), same), draws(1000));
  });

  it('reads or refuses any first packet, and any value of any type', () => {
    const first = fc.tuple(fc.constantFrom(3 << 16, 80877102, 80877103, 0), bytes);
    fc.assert(
      fc.property(first, ([code, rest]) => !!faultless(() => readGreeting(Buffer.concat([i32(code), rest])))),
      draws(500),
    );
    const type = fc.record({ scalar: fc.constantFrom(...SCALARS), isArray: fc.boolean() });
    const text = fc.string({ unit: fc.constantFrom(...'{}",\\ 019.e-xNUL') }).map((one) => Buffer.from(one));
    const reads = (one, value, isBinary) => !!faultless(() => readValue(1, one, value, isBinary), Refusal);
    fc.assert(fc.property(type, fc.oneof(bytes, text), fc.boolean(), reads), draws(5000));
  });
});

describe('the PostgreSQL port, on drawn input', function () {
  this.timeout(runs(120_000));
  let served: TestServer;
  before(async () => void (served = await TestServer.start()));
  after(() => served.close());
  afterEach(async () => {
    await until(async () => (await served.metric('anteroom_connections{door="postgres"}')) === 0);
    await until(async () => (await served.metric('anteroom_queries_running')) === 0);
    expect(served.logs.filter(({ message }) => message.startsWith('A PostgreSQL message failed'))).to.deep.equal([]);
    const wire = await Wire.login(served);
    expect((await wire.query('SELECT COUNT(*) FROM customers')).rows).to.deep.equal([['300']]);
    wire.close();
  });

  it('turns away random bytes before a login', async () => {
    const lead = fc.constantFrom(Buffer.alloc(0), send.startup({ user: CONSUMER }), Buffer.from('GET / HTTP/1.1\r\n'));
    const noise = fc.uint8Array({ minLength: 8, maxLength: 2000 });
    const turnedAway = async (...parts: Uint8Array[]) => {
      const wire = await Wire.open(served);
      wire.socket.end(Buffer.concat(parts));
      expect((await wire.read()).types).to.match(/^R?E?$/);
    };
    await fc.assert(fc.asyncProperty(lead, noise, turnedAway), draws(100));
  });

  it('outlives damaged messages after a login', async () => {
    const outlives = async (stream: Buffer) => {
      const wire = await Wire.login(served);
      wire.socket.end(stream);
      await wire.read('');
    };
    await fc.assert(fc.asyncProperty(damaged, outlives), draws(60));
  });

  it('stays in step through any order of messages', async () => {
    const staysInStep = async (messages: Buffer[]) => {
      const wire = await Wire.login(served);
      wire.write(...messages, send.sync, send.query("SET application_name = 'last'"));
      while ((await wire.read()).settings.application_name !== 'last') expect(wire.isClosed).to.equal(false);
      wire.close();
    };
    await fc.assert(
      fc.asyncProperty(fc.array(fc.oneof(message, statement), { maxLength: 20, size: 'max' }), staysInStep),
      draws(60),
    );
  });
});
