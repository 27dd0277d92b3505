import { resolve } from 'node:path';
import { Election } from '../../kubernetes/election.js';
import { secretsInCluster } from '../../kubernetes/secrets.js';
import { Api } from '../../kubernetes/api.js';
import { loadKubeConfig } from '../../kubernetes/config.js';
import { clusterOrigin } from '../../kubernetes/origin.js';
import type { Followed } from '../../server/server.js';
import type { OriginSetting } from './origins.js';

export async function followCluster({ flags, store, log, metrics }: OriginSetting): Promise<Followed> {
  const api = new Api(loadKubeConfig(flags.kubeconfig, process.env));
  const namespace = flags.leaseNamespace ?? api.namespace ?? 'anteroom-system';
  const leadership = new Election({ api, store, log, namespace, seconds: Math.ceil(flags.leaseDuration / 1000) });
  metrics.leaderSeenAt = () => leadership.leaderSeenAt;
  await leadership.findLeader();
  return {
    origin: clusterOrigin(api, log),
    leadership,
    dataRoot: resolve(flags.data ?? '/data'),
    engine: flags.secretsDirectory === undefined ? { secrets: secretsInCluster(api) } : {},
  };
}
