import { readdirSync, readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { SourceError } from '../source.js';
import { AccountFolder } from '../account-folder.js';
import { shown } from '../shown.js';
import type { Converter } from '../converter.js';

export type Secret = ReadonlyMap<string, string>;

export interface SecretReader {
  /** One of this account's own secrets, or `undefined`. It is asked for every query, so it must be cheap. */
  read(account: string, name: string): Promise<Secret | undefined>;
}

const MAX_BYTES = 1_000_000n;

/** Reads `<root>/<account>/<secret>/<key>`, one file a key, which is how Kubernetes mounts a Secret. */
export function secretsInFolder(root: string): SecretReader {
  const read = (account: string, name: string): Secret | undefined => {
    const folder = AccountFolder.open(root, account);
    const directory = folder?.find(name);
    if (!folder || !directory?.stats.isDirectory()) return undefined;
    const secret = new Map<string, string>();
    for (const key of readdirSync(directory.path).filter((key) => !key.startsWith('.'))) {
      const file = folder.find(`${name}/${key}`);
      if (!file?.stats.isFile() || file.stats.size > MAX_BYTES) continue;
      secret.set(key, readFileSync(file.path, 'utf8').replace(/^\ufeff|\r?\n$/g, ''));
    }
    if (folder.isIntact()) return secret;
    throw new SourceError(`The secret ${shown(name)} changed while it was read.`, 'Try again.', 'transient');
  };
  return { read: (account, name) => new Promise((resolve) => resolve(read(account, name))) };
}

/** Every key in `required` has a value, so that no client falls back on the server's own credentials. */
export async function requireSecret(
  secrets: SecretReader | undefined,
  account: string,
  name: string,
  required: readonly string[],
): Promise<Secret> {
  const secret = await secrets?.read(account, name);
  const keys = required.join(' and ');
  if (secret === undefined) {
    throw new SourceError(
      `The account ${account} has no secret ${shown(name)}.`,
      `Create it with the keys ${keys}: in the account's namespace, or as files in ${account}/${name}/ under --secrets.`,
      'absent',
    );
  }
  const lacking = required.find((key) => !secret.get(key) || secret.get(key)?.includes('\0'));
  if (lacking === undefined) return secret;
  throw new SourceError(`The secret ${shown(name)} has no usable ${lacking}.`, `Give it ${keys}, in UTF-8.`);
}

/** A file of the authorities to trust: the secret's own, or else Node's, since DuckDB may not find the system's. */
export async function authorityFile(secret: Secret, converter: Converter): Promise<string> {
  const path = converter.scratchFile('crt');
  await writeFile(path, secret.get('ca.crt') ?? (await import('node:tls')).rootCertificates.join('\n'));
  return path;
}
