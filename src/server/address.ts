import type { AddressInfo, Server } from 'node:net';
import { CannotRun, errorCode } from '../common/errors.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** `host:port`, `[::1]:port`, `:port` for every interface, or a port alone for loopback. */
export function parseAddress(written: string): Address | undefined {
  const match = /^(?:(\[[0-9a-f:.]+\]|[\w.-]*):)?(\d{1,5})$/i.exec(written);
  if (!match || Number(match[2]) > 65_535) return undefined;
  return { host: (match[1] ?? '127.0.0.1').replace(/^\[|\]$/g, '') || '0.0.0.0', port: Number(match[2]) };
}

export function addressText({ host, port }: Address): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** Gives the address with its real port. `flag` is the one that chooses it. */
export function listen(server: Server, { host, port }: Address, flag: string): Promise<Address> {
  return new Promise((resolve, reject) => {
    const fail = (error: Error): void => {
      const why = errorCode(error) === 'EADDRINUSE' ? 'the port is in use' : (errorCode(error) ?? error.message);
      reject(new CannotRun(`Cannot listen on ${addressText({ host, port })}: ${why}.`, `Choose another with ${flag}.`));
    };
    server.once('error', fail).listen({ host, port }, () => {
      server.off('error', fail);
      resolve({ host, port: (server.address() as AddressInfo).port });
    });
  });
}
