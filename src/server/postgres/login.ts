import { TLSSocket } from 'node:tls';
import { accountName, sameName } from '../../common/names.js';
import { Refusal } from '../../common/refusal.js';
import { collaborationOfDatabase } from '../../session/database.js';
import type { Login } from '../auth/authenticator.js';
import type { ServerContext } from '../context.js';
import { accountBackend } from './account-backend.js';
import { ProtocolError, SqlStateRefusal } from './errors.js';
import { ASK_FOR_PASSWORD, negotiateVersion } from './wire/backend.js';
import type { Channel } from './wire/channel.js';
import { readGreeting, readPassword, type Greeting } from './wire/frontend.js';

/** Who is connected, and to what. */
export interface Identity {
  readonly login: Login;
  /** As the client wrote it. */
  readonly database: string;
  readonly collaboration: string | undefined;
  /** Those of the startup message. */
  readonly parameters: ReadonlyMap<string, string>;
}

type Startup = Extract<Greeting, { kind: 'startup' }>;

const FIRST_PACKET = { types: '', mostBytes: 10_000, skipsLonger: false };
const PASSWORD = { types: 'p', mostBytes: 1000, skipsLonger: false };

/**
 * Reads up to a startup message or a cancel request, and turns TLS on if it is asked for. Undefined if the client
 * leaves. A cancel request may come in the clear, as libpq before version 17 sends it no other way.
 */
export async function greet(
  channel: Channel,
  { tls }: ServerContext,
): Promise<Exclude<Greeting, { kind: 'tls' | 'gss' }> | undefined> {
  const asked = new Set<string>();
  for (;;) {
    const body = (await channel.read(FIRST_PACKET))?.body;
    if (!body) return undefined;
    const greeting = readGreeting(body);
    if (greeting.kind === 'startup' && tls && !asked.has('tls')) {
      const hint = 'Connect with sslmode=verify-full.';
      throw new SqlStateRefusal('28000', 'UNAUTHENTICATED', 'This server takes only connections with TLS.', hint);
    }
    if (greeting.kind === 'startup' || greeting.kind === 'cancel') return greeting;
    if (asked.has(greeting.kind)) throw new ProtocolError('Encryption is asked for twice.');
    asked.add(greeting.kind);
    if (greeting.kind === 'gss' || !tls) {
      channel.send(Buffer.from('N'));
      continue;
    }
    // They would be read as though they had come encrypted.
    if (channel.hasUnreadBytes) throw new ProtocolError('Bytes follow the request for TLS.');
    channel.send(Buffer.from('S'));
    channel.upgrade((socket) => new TLSSocket(socket, { isServer: true, secureContext: tls.secureContext }));
  }
}

/** Clients fall back on the user's name, or on `postgres`, when no database is given. Both then mean no collaboration. */
async function collaborationOf(context: ServerContext, account: string, database: string): Promise<string | undefined> {
  try {
    return await collaborationOfDatabase(accountBackend(context, { account, protocol: 'postgres' }), database);
  } catch (error) {
    const isFallback = accountName(database) === account || sameName(database, 'postgres');
    if (isFallback && error instanceof Refusal && error.code === 'COLLABORATION_NOT_FOUND') return undefined;
    throw error;
  }
}

/** The token comes as a plain password, since only its hash is known here. The caller closes the login. */
export async function logIn(
  channel: Channel,
  context: ServerContext,
  { minor, parameters }: Startup,
  peer: string,
): Promise<Identity | undefined> {
  const options = [...parameters.keys()].filter((name) => name.startsWith('_pq_.'));
  if (minor > 0 || options.length > 0) channel.send(negotiateVersion(options));
  channel.send(ASK_FOR_PASSWORD);
  const body = (await channel.read(PASSWORD))?.body;
  if (!body) return undefined;
  const user = parameters.get('user') ?? '';
  const login = await context.authenticator.authenticate(readPassword(body), peer, accountName(user));
  try {
    const database = parameters.get('database') || user;
    return { login, database, parameters, collaboration: await collaborationOf(context, login.account, database) };
  } catch (error) {
    login.close();
    throw error;
  }
}
