import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseDuration } from '../../common/duration.js';
import { CannotRun } from '../../common/errors.js';
import { sameName } from '../../common/names.js';
import { folderOrigin } from '../../origins/folder.js';
import { newResourceText } from '../../origins/membership-file.js';
import { snapshotOf } from '../../origins/snapshot.js';
import { momentOf } from '../../resources/credential.js';
import { newToken, tokenHash } from '../../server/auth/token.js';
import { refuseBroken, writeNewFile } from '../account-files.js';
import { EXIT, type ExitCode } from '../options.js';
import type { Terminal } from '../terminal.js';

interface Options {
  readonly as: string;
  readonly dir?: string;
  readonly expires?: string;
}

export async function run({ out, err }: Terminal, _: 'create', name: string, options: Options): Promise<ExitCode> {
  const { as: account, dir, expires } = options;
  const token = newToken(account);
  const spec = { token_sha256: tokenHash(token), ...(expires !== undefined && { expires_at: expiryOf(expires) }) };
  const text = newResourceText('Credential', account, name, spec);
  const [problem] = snapshotOf([{ path: `${account}/credential.yaml`, bytes: Buffer.from(text) }]).problems;
  if (problem) throw new CannotRun(`The Credential would not be valid: ${problem.message}.`, problem.remedy);

  if (dir === undefined) {
    await out.write(text);
    // A script that keeps stderr gets the token and nothing else.
    if (err.width !== undefined) err.line('The token, which is shown only now:');
    err.line(token);
    return EXIT.done;
  }
  const snapshot = await folderOrigin(dir).read();
  refuseBroken(dir, snapshot, account, 'Credential');
  const taken = snapshot.resources.find(
    ({ resource }) => resource.kind === 'Credential' && resource.account === account && sameName(resource.name, name),
  );
  if (taken) {
    const remedy = 'Choose another name or, to revoke its token, delete it first.';
    throw new CannotRun(`${join(dir, taken.file)} already holds a Credential called ${name}.`, remedy);
  }
  const path = writeNewFile(dir, account, `credential-${name}`, text);
  out.line(token);
  err.line(`wrote ${path}. The token is shown only now, and works once that file is applied.`);
  if (existsSync(join(dirname(path), 'kustomization.yaml'))) err.line('For Kustomize, add it to kustomization.yaml.');
  return EXIT.done;
}

function expiryOf(written: string): string {
  const life = parseDuration(written);
  const time = life === undefined ? momentOf(written) : Date.now() + life;
  if (time !== undefined && time > Date.now() && time < Date.UTC(10_000)) return new Date(time).toISOString();
  const remedy = 'Write a lifetime (90d), a date (2030-01-31) or a time with its zone (2030-01-31T12:00:00Z).';
  throw new CannotRun(`--expires ${written} is no moment in the future.`, remedy);
}
