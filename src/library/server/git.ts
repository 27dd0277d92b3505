import { accessSync, constants } from 'node:fs';
import { resolve } from 'node:path';
import { CannotRun, errorCode } from '../../common/errors.js';
import { gitOrigin } from '../../origins/git/origin.js';
import type { Followed } from '../../server/server.js';
import { cacheDirectoryOf } from '../../store/location.js';
import type { OriginSetting } from './origins.js';

export async function followGit({ flags, metrics }: Pick<OriginSetting, 'flags' | 'metrics'>): Promise<Followed> {
  const { git: url = '', branch, path, data, verifyCommits } = flags;
  // Beside the cache, since no source may read inside it.
  const directory = `${cacheDirectoryOf(flags.state)}-git`;
  const reachable = metrics.gauge('git_reachable', '1 if the last look at the git remote found the branch.', []);
  const origin = await gitOrigin({
    ...{ url, branch, path, directory },
    withData: data === undefined,
    allowedSigners: verifyCommits === undefined ? undefined : signersFile(verifyCommits),
    allowMissing: flags.allowEmpty,
    patience: flags.gitTimeout,
    onLook: (reached) => reachable.set(Number(reached)),
  });
  return { origin, dataRoot: resolve(data ?? directory) };
}

function signersFile(path: string): string {
  try {
    accessSync(path, constants.R_OK);
    return resolve(path);
  } catch (error) {
    throw new CannotRun(
      `The allowed signers file "${path}" cannot be read (${errorCode(error)}).`,
      'Check --verify-commits.',
    );
  }
}
