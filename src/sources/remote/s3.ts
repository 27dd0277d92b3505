import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../common/errors.js';
import type { S3Location } from '../../resources/data-source.js';
import { SourceError } from '../source.js';
import { digest } from '../cache.js';
import { type InputFile, isBookkeeping, isGlob } from '../find-files.js';
import type { Manifest } from '../manifest.js';
import { unsupportedIn, wideDecimalsOf } from '../parquet/unreadable.js';
import { list, literal, readParquet } from '../quote.js';
import { readFiles } from '../read-files.js';
import { shown } from '../shown.js';
import type { Converter } from '../converter.js';
import { behindGate } from './gate.js';
import { type Address, CONNECT_SECONDS } from './hosts.js';
import { type Cause, remoteError } from './remote-error.js';
import { authorityFile, type Secret } from './secrets.js';

const BUSY = /HTTP (429|50[0234])|SlowDown/;
const RETRY_WAITS_MS = [200, 400, 800, 1600, 3200];

/** S3 answers an expired token as it does a wrong region, with 400, and the answer to a HEAD request has no body. */
const TOKEN: Cause = [
  /HTTP 400/,
  'refused the request, as it does when a session token has expired',
  "Renew the secret's session_token and keys. If they are fresh, check `region` and `endpoint`.",
];

const CAUSES: readonly Cause[] = [
  [BUSY, 'is busy or failing', 'It will be tried again.'],
  [/HTTP 40[13]|Forbidden/, 'refused access', 'Check the secret, and that it may list and get these objects.'],
  [/HTTP 404|Not Found/, 'has no such bucket or object', 'Correct `url`.'],
  [
    /HTTP (30\d|400|421)/,
    'does not serve this bucket',
    'Check `region` and `endpoint`. No redirect to another host is followed.',
  ],
  [/SSL|certificate/i, 'failed the TLS check', 'Check `endpoint`, and its certificate.'],
  [/timeout|timed out|connect/i, 'did not answer', 'It will be tried again.'],
];

/** An object's time has whole seconds, so a younger one may be replaced again with no sign of it. */
const SETTLED_SECONDS = 5;

async function configure(
  location: S3Location,
  { host, port }: Address,
  secret: Secret,
  converter: Converter,
): Promise<void> {
  const secure = !location.endpoint?.startsWith('http:');
  const options = {
    KEY_ID: secret.get('access_key_id'),
    SECRET: secret.get('secret_access_key'),
    SESSION_TOKEN: secret.get('session_token'),
    REGION: location.region ?? 'us-east-1',
    ENDPOINT: port === (secure ? 443 : 80) ? host : `${host}:${port}`,
    // The other style puts the bucket's name, which the account chooses, into the host name.
    URL_STYLE: 'path',
  };
  const stated = Object.entries(options).map(([key, value = '']) => `${key} ${literal(value)}`);
  await converter.rows(`SET ca_cert_file = ${literal(await authorityFile(secret, converter))}`);
  await converter.rows(`SET enable_server_cert_verification = true; SET http_timeout = ${3 * CONNECT_SECONDS}; SET http_retries = 1;
    CREATE SECRET (TYPE s3, PROVIDER config, USE_SSL ${secure}, ${stated.join(', ')})`);
}

/** DuckDB takes what follows a `?` as settings, the endpoint among them, also in a name that a listing gave. */
function requirePlain(url: string, forbidden: RegExp): void {
  if (url.startsWith('s3://') && !forbidden.test(url)) return;
  throw new SourceError(`The name ${shown(url)} cannot be read from S3.`, 'Use names without ?, * and [.');
}

async function listObjects(url: string, converter: Converter): Promise<string[]> {
  requirePlain(url, /[?]/);
  if (!isGlob(url)) return [url];
  const named = url.split('/');
  const isSkipped = (part: string): boolean =>
    part === '' ? false : isBookkeeping(part) && !named.some((it) => it[0] === part[0]);
  const found = (await converter.texts(`SELECT file FROM glob(${literal(url)}) ORDER BY file`)).map(([it]) => it ?? '');
  const objects = found.filter((it) => !it.endsWith('/') && !it.split('/').some(isSkipped));
  for (const object of objects) requirePlain(object, /[?*[]/);
  if (objects.length > 0) return objects;
  throw new SourceError(`No object matches ${shown(url)}.`, 'Upload the data, or correct `url`.', 'transient');
}

/** S3 asks its clients to slow down, and to try its own errors again. DuckDB's retries would also repeat each timeout. */
async function patiently<T>(converter: Converter, request: () => Promise<T>): Promise<T> {
  for (const wait of RETRY_WAITS_MS) {
    try {
      return await request();
    } catch (error) {
      if (!BUSY.test(messageOf(error))) throw error;
      await sleep(wait * (1 + Math.random()), undefined, { signal: converter.options.signal });
    }
  }
  return request();
}

async function download(
  url: string,
  location: S3Location,
  converter: Converter,
  step: string,
): Promise<Omit<InputFile, 'bytes'>> {
  const path = converter.scratchFile('object');
  const file = { name: url.split('/').slice(3).join('/'), path, stamp: path };
  // Parquet streams through DuckDB, whereas any other object passes through its memory whole.
  if (location.format === 'parquet' || (location.format === undefined && /\.parquet$/i.test(url))) {
    await converter.writeParquet(`SELECT * FROM ${readParquet(url)}`, path, step).catch((error: unknown) => {
      throw unsupportedIn(file.name, error) ?? error;
    });
    return { ...file, wideDecimals: await wideDecimalsOf(url, converter) };
  }
  await converter.rows(`COPY (SELECT content FROM read_blob(${literal(url)})) TO ${literal(path)} (FORMAT blob)`, step);
  return file;
}

/** Copies the objects, or gives what `reuse` has for them if none has changed since the last time. */
export const copyObjects: typeof copy = (location, address, secret, converter, reuse) =>
  behindGate(address, async (proxy) => {
    // The other client, curl, goes round a proxy for the hosts in NO_PROXY.
    await converter.rows(`SET httpfs_client_implementation = 'httplib'; SET http_proxy = ${literal(proxy)}`);
    return copy(location, address, secret, converter, reuse);
  });

async function copy(
  location: S3Location,
  address: Address,
  secret: Secret,
  converter: Converter,
  reuse: (listing: string) => Promise<Manifest | undefined>,
): Promise<Manifest> {
  const files: InputFile[] = [];
  let listing: string | undefined;
  try {
    await configure(location, address, secret, converter);
    const urls = await patiently(converter, () => listObjects(location.url, converter));
    const objects = await patiently(converter, () =>
      converter.texts(`SELECT filename, size::VARCHAR, last_modified::VARCHAR,
        (last_modified < now() - INTERVAL ${SETTLED_SECONDS} SECOND)::VARCHAR
        FROM read_blob(${list(urls)}) ORDER BY filename`),
    );
    if (objects.length === 0) throw new Error('HTTP 404');
    if (objects.every(([, , , settled]) => settled === 'true')) listing = digest(objects);
    const unchanged = listing === undefined ? undefined : await reuse(listing);
    if (unchanged) return unchanged;
    for (const [url, size] of objects) {
      const step = `copying ${files.length + 1} of ${objects.length}`;
      const file = await patiently(converter, () => download(url ?? '', location, converter, step));
      files.push({ ...file, bytes: Number(size) });
    }
  } catch (error) {
    const causes = secret.has('session_token') ? [TOKEN, ...CAUSES] : CAUSES;
    throw remoteError(error, `S3 at ${address.host}:${address.port}`, causes, secret);
  }
  const manifest = await readFiles(files, location, converter, { mayStay: false, earlier: [] });
  return listing === undefined ? manifest : { ...manifest, listing };
}
