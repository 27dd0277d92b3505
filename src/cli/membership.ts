import { readFileSync, realpathSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { agreementKey } from '../catalog/catalog.js';
import { defaultName } from '../catalog/review/membership-place.js';
import type { Review } from '../catalog/review/review.js';
import { canonicalJson } from '../common/canonical-json.js';
import { CannotRun } from '../common/errors.js';
import { accountName, fold, sameName } from '../common/names.js';
import { Refusal } from '../common/refusal.js';
import { editMembershipText } from '../origins/membership-file.js';
import { newText, type Fields } from '../origins/new-membership.js';
import type { Placed, Snapshot } from '../origins/origin.js';
import { snapshotOf } from '../origins/snapshot.js';
import { resourceKey, type Resource } from '../resources/resource.js';
import { decodeText } from '../resources/yaml/decode.js';
import { refuseBroken, writeNewFile } from './account-files.js';

/** Writes or updates the Membership in a folder, and gives the line that says which. */
export function writeInto(directory: string, snapshot: Snapshot, terms: Review, fields: Fields): string {
  const { account, collaboration } = terms;
  refuseBroken(directory, snapshot, account, 'Membership');
  const own = snapshot.resources.filter(({ resource }) => resource.account === account);
  const key = resourceKey({ kind: 'Membership', account, id: agreementKey(collaboration) });
  const existing = own.find(({ resource }) => resourceKey(resource) === key);
  if (existing) return update(directory, existing, own, terms, fields);

  const localName = fields.local_name ?? collaboration.name;
  if (account !== collaboration.owner && own.some(({ resource }) => sameName(localNameOf(resource), localName))) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      `${account} already has a collaboration called ${localName}.`,
      'Pass --local-name with another name for this one.',
    );
  }
  // The folder may hold a Membership that the state, from which the terms may come, does not.
  const isTaken = own.some(
    ({ resource }) => resource.kind === 'Membership' && resource.name === terms.membershipPlace.name,
  );
  const name = isTaken ? defaultName(collaboration, true) : terms.membershipPlace.name;
  return `wrote ${writeNewFile(directory, account, `membership-${name}`, newText(terms, fields, name))}`;
}

function localNameOf({ kind, spec, id }: Resource): string {
  if (kind === 'Membership') return spec.local_name ?? spec.collaboration;
  return kind === 'Collaboration' ? id : '';
}

function update(
  directory: string,
  existing: Placed,
  own: readonly Placed[],
  { collaboration }: Review,
  fields: Fields,
): string {
  const path = join(directory, existing.file);
  const wanted = { ...existing.resource, spec: { ...existing.resource.spec, ...fields } };
  if (canonicalJson(wanted) === canonicalJson(existing.resource)) return `${path} already accepts these terms`;
  const bytes = readFileSync(path);
  const isTarget = (spec: Record<string, unknown>): boolean =>
    fold(String(spec.collaboration)) === fold(collaboration.name) &&
    accountName(String(spec.owner)) === collaboration.owner;
  const edited = editMembershipText(decodeText(bytes) ?? '', isTarget, fields) ?? '';

  // Anchors can tie one resource to another, so the file must be seen to mean what was meant, and nothing else.
  const meant = own
    .filter(({ file }) => file === existing.file)
    .map((one) => (one === existing ? wanted : one.resource));
  const after = snapshotOf([{ path: existing.file, bytes: Buffer.from(edited) }]);
  if (canonicalJson(after.resources.map(({ resource }) => resource)) !== canonicalJson(meant)) {
    const [problem] = after.problems;
    const remedy = 'Run `anteroom join` without --dir, and copy what it prints into the file.';
    throw new CannotRun(`${path} cannot be edited safely${problem ? `: ${problem.message}` : ''}.`, remedy);
  }
  const real = realpathSync(path);
  const temporary = join(dirname(real), `.${basename(real)}.${process.pid}`);
  writeFileSync(temporary, bytes.includes('\r') ? edited.replaceAll('\n', '\r\n') : edited, {
    flag: 'wx',
    mode: statSync(real).mode,
  });
  renameSync(temporary, real);
  return `updated ${path}`;
}
