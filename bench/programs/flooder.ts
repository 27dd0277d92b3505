// Sends one kind of flood to a server on loopback, until it is ended: flooder.ts <kind> <HTTP port> <PostgreSQL port> <token>
import pg from 'pg';
import { FLOODS } from '../flood-kinds.js';

const CLIENTS = 16;

const [kind, port, pgPort, token] = process.argv.slice(2);
const { endpoint, text, outcome } = FLOODS[kind];
let serial = 0;

async function overHttp(sent: string): Promise<string> {
  const [path, body] =
    endpoint === 'run'
      ? ['collaborations/room/run', sent]
      : [endpoint, JSON.stringify({ sql: sent, collaboration: 'room' })];
  const headers = { authorization: `Bearer ${token}` };
  const response = await fetch(`http://127.0.0.1:${port}/v1/${path}`, { method: 'POST', headers, body });
  return JSON.stringify((await response.json()).error ?? 'OK');
}

async function overPostgres(): Promise<(sent: string) => Promise<string>> {
  const login = { user: 'flooder', password: token, database: 'room' };
  const client = new pg.Client({ host: '127.0.0.1', port: Number(pgPort), ssl: false, ...login });
  await client.connect();
  return (sent) => client.query(sent).then(() => 'OK', String);
}

async function flood(): Promise<never> {
  const send = endpoint === 'postgres' ? await overPostgres() : overHttp;
  for (;;) {
    const answer = await send(text(++serial));
    if (!answer.includes(outcome)) throw new Error(`Expected ${outcome}, and got ${answer}`);
  }
}

process.send('starting');
await Promise.all(Array.from({ length: CLIENTS }, flood));
