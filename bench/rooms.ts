import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stringify } from 'yaml';
import { newToken, tokenHash } from '../src/server/auth/token.js';
import { collaboration, doc, membership } from '../test/support/resources.js';

export const THRESHOLD = 5;

/** Writes each resource into a file of its own, as `<account>/<kind>-<name>.yaml`. */
export function writeResources(dir: string, account: string, ...resources: ReturnType<typeof doc>[]): void {
  for (const resource of resources) {
    const path = join(dir, account, `${resource.kind}-${resource.metadata.name}.yaml`);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, stringify(resource));
  }
}

export const crowd = (size = THRESHOLD) => doc('DataPolicy', 'crowd', { aggregation: { min_group_size: size } });

export const byEntity = (...entity_keys: string[]) => ({ aggregation_policy: { name: 'crowd', entity_keys } });

export const parquetSource = (name: string, file = name) =>
  doc('DataSource', name, { file: { path: `${file}.parquet` } });

/** One source, offered under each alias with that alias's free-form policies. */
export function offered(source: string, columns: string[], aliases: Record<string, object | undefined>) {
  const datasets = Object.entries(aliases).map(([alias, policies]) => ({
    alias,
    data_object_fqn: source,
    allowed_analyses: 'template_and_freeform_sql',
    schema_and_template_policies: Object.fromEntries(columns.map((name) => [name, { category: 'passthrough' }])),
    ...(policies ? { freeform_sql_policies: policies } : { require_freeform_sql_policy: false }),
  }));
  return doc('DataOffering', source, { version: 'V1', datasets });
}

/** The collaboration `room`, in which `analyst` may query each provider's offering. The first provider owns it. */
export function joinRoom(dir: string, offerings: Record<string, string>): { dir: string; token: string } {
  const [[owner], ...others] = Object.entries(offerings);
  const asked = Object.fromEntries(Object.entries(offerings).map(([provider, name]) => [provider, [`${name}_V1`]]));
  writeResources(dir, owner, collaboration(owner, { analyst: asked }));
  for (const [provider] of others) {
    writeResources(
      dir,
      provider,
      membership(owner, { shares: [{ runner: 'analyst', data_offerings: asked[provider] }] }),
    );
  }
  const token = newToken('analyst');
  writeResources(dir, 'analyst', membership(owner), doc('Credential', 'bench', { token_sha256: tokenHash(token) }));
  return { dir, token };
}
