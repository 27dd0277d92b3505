import { delimiter } from 'node:path';
import { KubeConfig } from '@kubernetes/client-node';
import { CannotRun, errorCode } from '../common/errors.js';

type Environment = Readonly<Record<string, string | undefined>>;

/**
 * The named kubeconfig, else KUBECONFIG, else the pod's ServiceAccount. Nothing else is tried: a server must not
 * reconcile whichever cluster ~/.kube/config points at today, or whatever listens on localhost:8080.
 */
export function loadKubeConfig(kubeconfig: string | undefined, env: Environment): KubeConfig {
  const files = kubeconfig ? [kubeconfig] : (env.KUBECONFIG ?? '').split(delimiter).filter(Boolean);
  const config = new KubeConfig();
  if (files.length > 0) {
    // As in kubectl, the first file to name something wins, and so does the first match in these lists.
    const parts = files.map(readKubeConfig);
    config.loadFromOptions({
      clusters: parts.flatMap(({ clusters }) => clusters),
      users: parts.flatMap(({ users }) => users),
      contexts: parts.flatMap(({ contexts }) => contexts),
      currentContext: parts.find(({ currentContext }) => currentContext)?.currentContext,
    });
  } else if (env.KUBERNETES_SERVICE_HOST && env.KUBERNETES_SERVICE_PORT) config.loadFromCluster();
  else {
    throw new CannotRun(
      'No Kubernetes configuration was given.',
      'Pass --kubeconfig <file>, set KUBECONFIG, or run in a pod. ~/.kube/config is read only when it is named.',
    );
  }
  if (URL.canParse(config.getCurrentCluster()?.server ?? '')) return config;
  throw new CannotRun(
    `The kubeconfig ${files.join(delimiter)} has no current context with a server.`,
    'Choose one with `kubectl config use-context`.',
  );
}

/** The parser's own message is left out, since it quotes lines that may hold a token. */
function readKubeConfig(file: string): KubeConfig {
  const config = new KubeConfig();
  try {
    config.loadFromFile(file);
    return config;
  } catch (error) {
    const cause = errorCode(error) ?? 'it is malformed';
    throw new CannotRun(`The kubeconfig ${file} cannot be read (${cause}).`, 'Check it with `kubectl config view`.');
  }
}
