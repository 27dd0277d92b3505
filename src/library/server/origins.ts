import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { CannotRun } from '../../common/errors.js';
import type { Log } from '../../common/log.js';
import { liveFolderOrigin } from '../../origins/live-folder.js';
import type { Metrics } from '../../server/metrics.js';
import type { Followed } from '../../server/server.js';
import type { Store } from '../../store/store.js';
import type { SettledOptions } from './options.js';

export interface OriginSetting {
  readonly flags: SettledOptions;
  readonly store: Store;
  readonly log: Log;
  readonly metrics: Metrics;
}

type Follow = (setting: OriginSetting) => Followed | Promise<Followed>;

/** By the flag that chooses each. One that needs a heavy library imports it when it is chosen. */
const ORIGINS = {
  dir: followFolder,
  kubernetes: async (setting: OriginSetting) => (await import('./cluster.js')).followCluster(setting),
  git: async (setting: OriginSetting) => (await import('./git.js')).followGit(setting),
} satisfies Partial<Record<keyof SettledOptions, Follow>>;

export function chosenOrigin(flags: SettledOptions): Follow {
  // Someone who asks for signed commits must never get an origin that has none.
  if (!flags.git && (flags.verifyCommits ?? flags.branch ?? flags.path) !== undefined) {
    throw new CannotRun('--branch, --path and --verify-commits need --git.', 'Give --git <url>, or leave them out.');
  }
  const names = Object.keys(ORIGINS) as (keyof typeof ORIGINS)[];
  const [name, ...others] = names.filter((one) => flags[one]);
  if (name !== undefined && others.length === 0) return ORIGINS[name];
  const remedy = `Give exactly one of ${names.map((one) => `--${one}`).join(', ')}, as a flag or as its variable.`;
  throw new CannotRun(name ? 'More than one origin is given.' : 'No origin is given.', remedy);
}

/** A folder that is missing may yet be made, by git-sync for one, so the server starts without it. */
function followFolder({ flags: { dir = '', data, state, allowEmpty }, log }: OriginSetting): Followed {
  const except = existsSync(state) ? state : undefined;
  return { origin: liveFolderOrigin(dir, { allowMissing: allowEmpty, except, log }), dataRoot: resolve(data ?? dir) };
}
