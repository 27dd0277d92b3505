import { posix } from 'node:path';
import { keyBy } from '../../common/collections.js';
import { assertDefined } from '../../common/errors.js';
import { MAX_FILE_BYTES } from '../../resources/yaml/parse.js';
import type { FileDiagnostic, Snapshot } from '../origin.js';
import { isHidden, isResourceFile, topDirectory } from '../paths.js';
import type { FileContent } from '../resource-file.js';
import { snapshotOf, type ParsedFiles } from '../snapshot.js';
import { DIRECTORY_LINK, LEAVING_LINK } from '../walk.js';
import type { Git } from './git.js';
import { linkTargets, readBlobs, type TreeEntry } from './objects.js';

const MAX_LINKS = 40;

const SUBMODULE = { message: 'a submodule is not read', remedy: 'If it holds resources, commit them here.' };
const DANGLING_LINK = { message: 'it is a link to no file of the commit', remedy: 'Put the file itself here.' };

/** The path that a link comes to, as a file system would find it. Undefined where it leaves the folder, or loops. */
function follow(path: string, targets: ReadonlyMap<string, string>): string | undefined {
  const [reached, ahead]: [string[], string[]] = [[], path.split('/')];
  let links = 0;
  for (let part = ahead.shift(); part !== undefined; part = ahead.shift()) {
    if (part === '' || part === '.') continue;
    if (part === '..') {
      if (reached.pop() === undefined) return undefined;
      continue;
    }
    const target = targets.get([...reached, part].join('/'));
    if (target === undefined) reached.push(part);
    else if (target.startsWith('/') || ++links > MAX_LINKS) return undefined;
    else ahead.unshift(...target.split('/'));
  }
  return reached.join('/');
}

/** Reads the resources among a commit's entries by the rules of a folder. No file system takes part. */
export async function snapshotOfTree(git: Git, entries: readonly TreeEntry[], parsed?: ParsedFiles): Promise<Snapshot> {
  const byPath = keyBy(entries, ({ path }) => path);
  const targets = await linkTargets(git, entries);
  const warnings: FileDiagnostic[] = [];
  const contents: FileContent[] = [];
  const files = new Map<string, TreeEntry>();

  for (const entry of entries) {
    const { path, type } = entry;
    if (path.split('/').some(isHidden)) continue;
    const real = type === 'link' ? follow(path, targets) : path;
    const file = real === undefined ? undefined : byPath.get(real);
    const place = { severity: 'warning', file: path, line: 1, column: 1 } as const;
    if (type === 'submodule') warnings.push({ ...place, ...SUBMODULE });
    else if (!isResourceFile(posix.basename(path))) {
      const toDirectory = !file && real !== undefined && entries.some((one) => one.path.startsWith(`${real}/`));
      if (toDirectory) warnings.push({ ...place, ...DIRECTORY_LINK });
    } else if (real === undefined || (topDirectory(path) ?? topDirectory(real)) !== topDirectory(real)) {
      contents.push({ path, unreadable: LEAVING_LINK });
    } else if (file?.type === 'file') files.set(path, file);
    else contents.push({ path, unreadable: DANGLING_LINK });
  }

  // One byte past the limit is enough for the parser to refuse the file.
  const blobs = await readBlobs(git, [...files.values()], MAX_FILE_BYTES + 1);
  for (const [path, { id }] of files) contents.push({ path, bytes: assertDefined(blobs.get(id), 'a blob') });
  return snapshotOf(contents, warnings, parsed);
}
