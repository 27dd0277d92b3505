import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { Server as NetServer, type Socket } from 'node:net';
import { listen } from '../address.js';
import type { Listen } from '../context.js';
import type { Tls } from '../tls.js';
import { mountApp } from './app.js';
import { whenOver } from './exchange.js';

/** For sending a request, not for answering it. An idle connection outlasts the 60 s that proxies usually keep one. */
const TIMEOUTS = {
  headersTimeout: 10_000,
  requestTimeout: 60_000,
  keepAliveTimeout: 75_000,
  connectionsCheckingInterval: 5000,
};

function serverFor(tls: Tls | undefined): Server {
  if (!tls) return createServer(TIMEOUTS);
  const server = createSecureServer({ ...TIMEOUTS, ...tls.material, handshakeTimeout: TIMEOUTS.headersTimeout });
  tls.onRenewal(() => server.setSecureContext(tls.material));
  return server;
}

export const listenHttp: Listen = async (context, at) => {
  const { metrics, draining, log } = context;
  const server = serverFor(context.tls);
  const sockets = new Set<Socket>();
  const answering = new Set<ServerResponse>();
  const closeIfDone = (): void => {
    if (draining.aborted && answering.size === 0) for (const socket of sockets) socket.destroy();
  };

  server.on('connection', (socket) => {
    metrics.connections.set({ door: 'http' }, sockets.add(socket).size);
    socket.once('close', () => {
      sockets.delete(socket);
      metrics.connections.set({ door: 'http' }, sockets.size);
    });
  });
  server.on('request', (request: IncomingMessage, response: ServerResponse) => {
    // A client may send many requests without waiting, and each listens for the connection's end.
    request.socket.setMaxListeners(0);
    response.setMaxListeners(0);
    answering.add(response);
    if (draining.aborted) response.shouldKeepAlive = false;
    whenOver(response, () => {
      answering.delete(response);
      closeIfDone();
    });
  });
  await mountApp(server, context);
  const address = await listen(server, at, '--listen');
  server.on('error', (error) => log.error(`The HTTP port failed to accept a connection: ${error.message}`));

  return {
    address,
    close: () =>
      new Promise((resolve) => {
        for (const response of answering) response.shouldKeepAlive = false;
        // `server.close` would also end each connection whose answer is written but not yet sent.
        NetServer.prototype.close.call(server, () => server.close(() => resolve()));
        closeIfDone();
      }),
    destroy: () => sockets.forEach((socket) => socket.destroy()),
  };
};
