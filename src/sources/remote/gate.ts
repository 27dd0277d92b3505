import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { pipeline } from 'node:stream';
import { type Address, withoutBrackets } from './hosts.js';

/**
 * Runs `work` with an HTTP proxy on loopback that leads to one address alone. DuckDB follows redirects and cannot be
 * told not to, so without it an allowed server could send it to any other.
 */
export async function behindGate<T>({ host, port }: Address, work: (proxy: string) => Promise<T>): Promise<T> {
  const target = { host: withoutBrackets(host), port };
  const isTarget = (url: URL | null): boolean => url?.hostname === host && Number(url.port || 80) === port;
  const closing = new AbortController();
  const { signal } = closing;

  const server = createServer(({ url = '', method, headers }, response) => {
    if (!isTarget(URL.parse(url))) return void response.writeHead(421).end();
    // The path is passed on letter for letter, since it is signed.
    const path = url.replace(/^http:\/\/[^/]*/, '');
    request({ ...target, path, method, headers, signal, agent: false }, (answer) => {
      pipeline(answer, response.writeHead(answer.statusCode ?? 502, answer.headers), () => {});
    })
      .on('error', () => response.destroy())
      .end();
  });
  server.on('connect', ({ url }, client) => {
    client.on('error', () => {});
    if (!isTarget(URL.parse(`http://${url}`))) return void client.end('HTTP/1.1 421 Misdirected Request\r\n\r\n');
    const upstream = connect({ ...target, signal }, () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
    pipeline(client, upstream, client, () => {});
  });

  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    return await work(`127.0.0.1:${(server.address() as AddressInfo).port}`);
  } finally {
    closing.abort();
    server.close().closeAllConnections();
  }
}
