import { DEFAULT_CONCURRENCY, DEFAULT_LIMITS } from '../../common/limits.js';
import type { Log } from '../../common/log.js';
import type { OperatorSettings } from '../../common/operator-settings.js';
import { checkOptions, FLAG, TEXT, wholeNumber, type Check, type Checks } from '../../common/option-checks.js';
import { DEFAULT_STATE, SETTING_CHECKS } from '../options.js';

/** Each is the flag of `anteroom serve` that has its name, with the same default. Times are in milliseconds. */
export interface ServerOptions extends OperatorSettings {
  /** The resource folder to follow. Give exactly one of `dir`, `git` and `kubernetes`. */
  readonly dir?: string | undefined;
  /** The repository to follow. */
  readonly git?: string | undefined;
  /** Follows the resources of a cluster. */
  readonly kubernetes?: boolean | undefined;
  /** How often to look at the origin without being told. */
  readonly interval?: number | undefined;
  /** Lets an empty origin remove everything. */
  readonly allowEmpty?: boolean | undefined;

  readonly branch?: string | undefined;
  /** The resource folder, from the top of the repository. */
  readonly path?: string | undefined;
  /** An allowed signers file. Only a commit that one of its SSH keys signed is applied. */
  readonly verifyCommits?: string | undefined;
  readonly gitTimeout?: number | undefined;
  readonly webhookSecretFile?: string | undefined;

  readonly kubeconfig?: string | undefined;
  readonly leaseNamespace?: string | undefined;
  readonly leaseDuration?: number | undefined;

  /** A directory, or a `postgres://` URL. */
  readonly state?: string | undefined;
  /** The data root. */
  readonly data?: string | undefined;

  /** `host:port` for HTTP. Port 0 takes a free one. */
  readonly listen?: string | undefined;
  /** `host:port` for the PostgreSQL protocol, or `off`. */
  readonly pgListen?: string | undefined;
  /** The path of both ports' certificate chain, in PEM. */
  readonly tlsCert?: string | undefined;
  /** The path of its key. */
  readonly tlsKey?: string | undefined;
  /** Serves without TLS on an address that is not loopback. */
  readonly insecure?: boolean | undefined;

  readonly maxSqlBytes?: number | undefined;
  readonly maxNesting?: number | undefined;
  readonly maxExpansion?: number | undefined;
  readonly maxTime?: number | undefined;
  readonly maxRows?: number | undefined;
  readonly maxRunning?: number | undefined;
  readonly maxWaiting?: number | undefined;

  /** How long running queries may go on after `close`. */
  readonly drain?: number | undefined;
  /** Where events go, such as `console`. Without it, nothing is logged. */
  readonly log?: Log | undefined;
  /** Adds this process's memory, CPU and event loop to `/metrics`. Their collectors outlast the server. */
  readonly processMetrics?: boolean | undefined;
}

export const SERVER_DEFAULTS = {
  interval: 30_000,
  gitTimeout: 20_000,
  leaseDuration: 15_000,
  state: DEFAULT_STATE,
  listen: '127.0.0.1:8080',
  pgListen: '127.0.0.1:5433',
  maxSqlBytes: DEFAULT_LIMITS.sqlBytes,
  maxNesting: DEFAULT_LIMITS.nesting,
  maxExpansion: DEFAULT_LIMITS.expandedNodes,
  maxTime: DEFAULT_LIMITS.seconds * 1000,
  maxRows: DEFAULT_LIMITS.resultRows,
  maxRunning: DEFAULT_CONCURRENCY.running,
  maxWaiting: DEFAULT_CONCURRENCY.waiting,
  drain: 20_000,
} satisfies ServerOptions;

/** Options that are checked, with the defaults filled in. */
export type SettledOptions = ServerOptions & typeof SERVER_DEFAULTS;

/** A timer of more than 24 days would fire at once. */
const time = (least: number): Check => wholeNumber(least, 24 * 86_400_000);

const LOG: Check = {
  expected: 'an object with the functions error, warn, info and debug',
  accepts: (log) =>
    ['error', 'warn', 'info', 'debug'].every(
      (level) => typeof Reflect.get(Object(log) as object, level) === 'function',
    ),
};

const CHECKS: Checks<ServerOptions> = {
  ...{ dir: TEXT, git: TEXT, kubernetes: FLAG, interval: time(1), allowEmpty: FLAG },
  ...{ branch: TEXT, path: TEXT, verifyCommits: TEXT, gitTimeout: time(1), webhookSecretFile: TEXT },
  ...{ kubeconfig: TEXT, leaseNamespace: TEXT, leaseDuration: time(1000) },
  ...{ state: TEXT, data: TEXT, ...SETTING_CHECKS },
  ...{ listen: TEXT, pgListen: TEXT, tlsCert: TEXT, tlsKey: TEXT, insecure: FLAG },
  ...{ maxSqlBytes: wholeNumber(1), maxNesting: wholeNumber(1), maxExpansion: wholeNumber(1), maxTime: time(1) },
  ...{ maxRows: wholeNumber(1), maxRunning: wholeNumber(1), maxWaiting: wholeNumber(0) },
  ...{ drain: time(0), log: LOG, processMetrics: FLAG },
};

export function settle(options: ServerOptions): SettledOptions {
  checkOptions('startServer', options, CHECKS);
  return {
    ...SERVER_DEFAULTS,
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
  };
}
