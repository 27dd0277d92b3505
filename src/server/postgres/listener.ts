import { randomBytes } from 'node:crypto';
import { createServer, type Socket } from 'node:net';
import { listen } from '../address.js';
import type { Listen, ServerContext } from '../context.js';
import { Catalog } from './catalog/catalog.js';
import { ClientConnection } from './connection.js';
import { ProtocolError, refusalFor, shuttingDown, SqlStateRefusal } from './errors.js';
import { Interpreter } from './interpreter.js';
import { greet, logIn, type Identity } from './login.js';
import { AUTHENTICATION_OK, backendKey, errorResponse } from './wire/backend.js';
import { Channel } from './wire/channel.js';

export const CONNECTION_LIMITS = { perAccount: 100, loggingIn: 256, loginSeconds: 10 };

/** All who are connected to the PostgreSQL port. */
class Clients {
  readonly channels = new Set<Channel>();
  /** Those that have shown no token yet, oldest first. */
  readonly strangers = new Set<Channel>();
  /** By the key that cancels each one's query. */
  private readonly connections = new Map<string, { readonly account: string; readonly connection: ClientConnection }>();

  constructor(
    private readonly context: ServerContext,
    private readonly catalog: Catalog,
  ) {}

  async serve(socket: Socket): Promise<void> {
    const { context } = this;
    const channel = new Channel(socket);
    this.channels.add(channel);
    context.metrics.connections.inc({ door: 'postgres' });
    socket.once('close', () => {
      this.channels.delete(channel);
      context.metrics.connections.dec({ door: 'postgres' });
    });
    let identity: Identity | undefined;
    try {
      identity = await this.identify(channel, socket.remoteAddress ?? '');
      if (identity) await this.converse(channel, identity);
      channel.close();
    } catch (error) {
      channel.close(errorResponse(refusalFor(error, context.log), 'FATAL'));
    } finally {
      identity?.login.close();
    }
  }

  private async identify(channel: Channel, peer: string): Promise<Identity | undefined> {
    const { loggingIn, loginSeconds } = CONNECTION_LIMITS;
    // The oldest gives way, so that silent connections cannot shut out a client that logs in at once.
    const [oldest] = this.strangers;
    if (oldest && this.strangers.size >= loggingIn && this.strangers.delete(oldest)) oldest.destroy();
    this.strangers.add(channel);
    const timer = setTimeout(() => {
      const fault = new ProtocolError(`The login took longer than ${loginSeconds} seconds.`, 'Connect again.');
      channel.close(errorResponse(fault, 'FATAL'));
    }, loginSeconds * 1000);
    try {
      const greeting = await greet(channel, this.context);
      if (greeting?.kind === 'startup') return await logIn(channel, this.context, greeting, peer);
      if (greeting) this.connections.get(greeting.key.toString('hex'))?.connection.cancel();
      return undefined;
    } finally {
      clearTimeout(timer);
      this.strangers.delete(channel);
    }
  }

  private async converse(channel: Channel, identity: Identity): Promise<void> {
    const { context, connections } = this;
    const { account } = identity.login;
    const { perAccount } = CONNECTION_LIMITS;
    if ([...connections.values()].filter((one) => one.account === account).length >= perAccount) {
      const message = `This account is at its limit of ${perAccount} connections.`;
      throw new SqlStateRefusal('53300', 'LIMIT_EXCEEDED', message, 'Close some, or make the pool smaller.');
    }
    // Its first half stands for a process id, which clients read as a positive number.
    const key = randomBytes(8);
    key.writeUInt8(key.readUInt8() >> 1);
    const interpreter = new Interpreter(context, this.catalog, identity, key.readInt32BE());
    const connection = new ClientConnection(context, channel, interpreter);
    connections.set(key.toString('hex'), { account, connection });
    try {
      channel.send(AUTHENTICATION_OK, backendKey(key));
      await connection.serve();
    } finally {
      connections.delete(key.toString('hex'));
    }
  }
}

export const listenPostgres: Listen = async (context, address) => {
  const catalog = new Catalog(context.limits, context.emptyEngine);
  const clients = new Clients(context, catalog);
  const options = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 };
  const server = createServer(options, (socket) => void clients.serve(socket));
  const bound = await listen(server, address, '--pg-listen');
  server.on('error', (error) => context.log.error(`The PostgreSQL port failed to accept: ${error.message}`));
  return {
    address: bound,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const channel of clients.strangers) channel.close(errorResponse(shuttingDown(), 'FATAL'));
      await closed;
    },
    destroy() {
      for (const channel of clients.channels) channel.destroy();
    },
  };
};
