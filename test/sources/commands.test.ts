import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { expect } from 'chai';
import { Channel } from '../../src/cli/terminal.js';
import { cli, TestRoom } from '../support/room.js';
import { collaborationOver } from '../support/remote-sources.js';

const sha256 = (text: string, encoding: 'hex' | 'base64' = 'hex') => createHash('sha256').update(text).digest(encoding);

/** Twelve orders in each city, by six customers in Oslo and by two in Cork. */
function orders(hash = (n: number) => sha256(`${n}@example.com`)) {
  const row = (n: number) => {
    const customer = n < 12 ? n % 6 : 6 + (n % 2);
    return `${n};${customer};${hash(customer)};Someone;${n < 12 ? 'Oslo' : 'Cork'};2,5;31.01.2024\n`;
  };
  return `Orders\n\nOrderID;CustomerID;Email hash;Full name;City;no;Day\n${[...Array(24).keys()].map(row).join('')}`;
}

describe('offer, describe and validate on data', () => {
  let room: TestRoom;
  const offer = (...more: string[]) => cli('offer', join(room.dir, 'acme/in/Orders.csv'), '--as', 'acme', ...more);
  const query = () =>
    room.cli(
      'query',
      'SELECT city, SUM("no") FROM orders GROUP BY city',
      '--as',
      'rival',
      '-c',
      'demo',
      '--format',
      'json',
    );

  beforeEach(async () => {
    room = new TestRoom({ 'acme/in/Orders.csv': orders(), ...collaborationOver('orders_V1') });
    expect((await offer('--dir', room.dir)).code).to.equal(0);
  });
  afterEach(() => room.close());

  it('drafts a valid offering whose threshold counts people', async () => {
    expect(await cli('validate', room.dir)).to.include({ code: 0, stdout: '' });
    expect(room.read('acme/orders.yaml')).to.contain('hashed_email_sha256').and.not.contain('Full name');
    await room.apply();
    expect(JSON.parse((await query()).stdout).rows).to.deep.equal([['Oslo', 30]]);
  });

  it('overwrites no file, and checks its flags', async () => {
    expect((await offer('--dir', room.dir)).stderr).to.contain('exists');
    expect((await offer('--set', 'shet=A')).stderr).to.contain('sheet');
    expect(await offer('--min-group-size', 'few')).to.include({ code: 1, stdout: '' });
    expect((await offer('--set', 'column_types={ OrderID: TEXT }')).stdout).to.contain('OrderID: TEXT');
  });

  it('describes a source to its provider alone, applied or not', async () => {
    expect((await room.cli('describe', 'orders', '--dir', room.dir)).stdout).to.match(/rows +24\n[^]*Day\W+DATE/);
    await room.apply();
    const described = JSON.parse((await room.cli('describe', 'ORDERS', '--as', 'acme', '--format', 'json')).stdout);
    expect(described.row_count).to.equal(24);
    expect(described.settings).to.include({ separator: ';', decimal_separator: ',', encoding: 'utf-8' });
    expect(described.notices.join()).to.contain('Skipped line 1');
    expect((await room.cli('describe', 'orders', '--as', 'rival')).stderr).to.contain('There is no DataSource');
  });

  for (const [what, content, words] of [
    ['a half-written file', orders().slice(0, -30), 'Line 27'],
    ['a lost column', orders().replace('City', 'Town'), 'City'],
    ['ambiguous dates', orders().replaceAll('31.01', '02.01'), 'date_format'],
  ]) {
    it(`closes the dataset over ${what} until it is mended, and tells only the provider why`, async () => {
      await room.apply();
      room.write({ 'acme/in/Orders.csv': content });
      const refused = await query();
      expect(JSON.parse(refused.stdout).error.code).to.equal('UNAVAILABLE');
      expect(refused.stdout + refused.stderr)
        .to.not.contain(words)
        .and.not.contain('Orders.csv');
      expect((await cli('validate', room.dir)).stdout).to.contain(words);
      room.write({ 'acme/in/Orders.csv': orders().replaceAll('2,5', '1,5') });
      expect(JSON.parse((await query()).stdout).rows).to.deep.equal([['Oslo', 18]]);
    });
  }

  for (const [hash, words] of [
    [(n) => (n === 7 ? 'ann@example.com' : sha256(`${n}`)), /6 of its 24 values are not a SHA-256[^]*plain e-mail/],
    [(n) => sha256(`${n}`, 'base64'), /They are Base64/],
    [(n) => sha256(`${n}`).toUpperCase(), /capital letters/],
    [() => sha256(''), /hash of an empty text/],
  ] as const) {
    it(`warns of a hashed column: ${words.source}`, async () => {
      room.write({ 'acme/in/Orders.csv': orders(hash) });
      const { code, stdout } = await cli('validate', room.dir);
      expect(stdout)
        .to.match(words)
        .and.match(/orders\.yaml:\d+:\d+: warning/)
        .and.not.contain('ann@');
      expect(code).to.equal(0);
    });
  }

  it('warns of a join key that is read as a floating-point number', async () => {
    room.write({ 'acme/in/Orders.csv': orders().replace(/^(\d+);/gm, '$1,5;') });
    expect((await cli('validate', room.dir)).stdout).to.contain('OrderID is a join key of type DOUBLE');
  });

  it('draws progress on a terminal, and nowhere else', () => {
    const drawn = (isTTY: boolean) => {
      let text = '';
      const stream = new Writable({ write: (chunk, _, done) => ((text += chunk), done()) });
      const channel = new Channel(Object.assign(stream, { isTTY }), {});
      for (const status of ['', 'reading 5%', '']) channel.status(status);
      return text;
    };
    expect([drawn(true), drawn(false)]).to.deep.equal(['\r\x1b[Kreading 5%\r\x1b[K', '']);
  });
});
