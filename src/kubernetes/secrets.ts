import { LRUCache } from 'lru-cache';
import { SourceError } from '../sources/source.js';
import type { Secret, SecretReader } from '../sources/remote/secrets.js';
import { hasStatus, type Api } from './api.js';

const FRESH_MILLISECONDS = 10_000;
const PATIENCE_MILLISECONDS = 3_000;

type Answer = { readonly secret: Secret | undefined } | { readonly fault: SourceError };

/**
 * Reads a Secret of the account's own namespace, by name. It never lists or watches, so the right to `get` that one
 * name is all that it needs. While the API server is away, the last answer stands.
 */
export function secretsInCluster(api: Api, freshMilliseconds = FRESH_MILLISECONDS): SecretReader {
  async function ask(account: string, name: string, last: Answer | undefined): Promise<Answer> {
    const path = `/api/v1/namespaces/${encodeURIComponent(account)}/secrets/${encodeURIComponent(name)}`;
    try {
      const { data = {} } = await api.json<{ data?: Record<string, string> }>({
        path,
        milliseconds: PATIENCE_MILLISECONDS,
      });
      const decoded = (value: string): string =>
        Buffer.from(value, 'base64')
          .toString()
          .replace(/^\ufeff|\r?\n$/g, '');
      return { secret: new Map(Object.entries(data).map(([key, value]) => [key, decoded(value)])) };
    } catch (error) {
      if (hasStatus(error, 404)) return { secret: undefined };
      if (!hasStatus(error, 403)) {
        return (
          last ?? {
            fault: new SourceError(
              `The Secret ${name} cannot be read at present.`,
              'Wait for the API server.',
              'transient',
            ),
          }
        );
      }
      const remedy = `Let its ServiceAccount get that one name in ${account}, as manifests/account/secrets.yaml does.`;
      return { fault: new SourceError(`Anteroom may not read the Secret ${name}.`, remedy, 'transient') };
    }
  }

  const answers = new LRUCache<string, Answer, { account: string; name: string }>({
    max: 1000,
    ttl: freshMilliseconds,
    fetchMethod: (_, last, { context }) => ask(context.account, context.name, last),
    ignoreFetchAbort: true,
  });
  return {
    async read(account, name) {
      const answer = await answers.forceFetch(`${account}/${name}`, { context: { account, name } });
      if ('fault' in answer) throw answer.fault;
      return answer.secret;
    },
  };
}
