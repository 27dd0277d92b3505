import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSourceOpener, type SourceOpenerOptions } from '../../src/sources/opener.js';
import { unpackedWheels } from './python.js';
import type { DataRoot } from './sources.js';

export function extensionDirectory() {
  return unpackedWheels('duckdb-extension-httpfs==1.5.5', 'duckdb-extension-postgres-scanner==1.5.5');
}

export function writeSecret(root: string, account: string, name: string, values: Record<string, string>) {
  mkdirSync(join(root, account, name), { recursive: true });
  for (const [key, value] of Object.entries(values)) writeFileSync(join(root, account, name, key), `${value}\n`);
}

/** Opens acme's sources with the secrets under the data's folder. It may reach loopback, and copies for every query. */
export function remoteOpener(data: DataRoot, options: Partial<SourceOpenerOptions>) {
  const opener = createSourceOpener({
    cacheDirectory: data.cacheDirectory,
    allowedHosts: ['127.0.0.1'],
    secretsDirectory: join(data.folder, 'secrets'),
    refreshSeconds: 0,
    ...options,
  });
  return (location: object, account = 'acme') => opener.open({ account, name: 'remote', location }, data.root);
}

/** The files in which acme shares these offerings with rival, in a collaboration named `demo`. */
export function collaborationOver(...offerings: string[]) {
  const resource = (kind: string, spec: object) => ({
    apiVersion: 'anteroom.dev/v1',
    kind,
    metadata: { name: 'demo' },
    spec,
  });
  return {
    'acme/demo.yaml': resource('Collaboration', {
      owner: 'acme',
      collaborator_identifier_aliases: { acme: 'acme', rival: 'rival' },
      analysis_runners: { rival: { data_providers: { acme: { data_offerings: offerings.map((id) => ({ id })) } } } },
    }),
    'rival/demo.yaml': resource('Membership', { collaboration: 'demo', owner: 'acme' }),
  };
}
