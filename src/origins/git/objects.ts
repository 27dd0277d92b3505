import { GitFailed, type Git } from './git.js';

export interface TreeEntry {
  readonly path: string;
  readonly type: 'file' | 'link' | 'submodule';
  readonly id: string;
  readonly size: number;
}

const TYPES: Readonly<Record<string, TreeEntry['type']>> = { '120000': 'link', '160000': 'submodule' };

/** Everything under a folder of a commit, by its path from there. Undefined if the commit has no such folder. */
export async function listTree(git: Git, commit: string, folder: string): Promise<TreeEntry[] | undefined> {
  const prefix = folder === '' ? '' : `${folder}/`;
  const only = prefix === '' ? [] : ['--', prefix];
  const output = await git(['--literal-pathspecs', 'ls-tree', '-r', '-l', '-z', '--full-tree', commit, ...only]);
  const entries = output
    .toString('utf8')
    .split('\0')
    .flatMap((line): TreeEntry[] => {
      const [, mode = '', id = '', size = '', path = ''] = /^(\d+) \w+ (\w+) +(\S+)\t(.*)$/s.exec(line) ?? [];
      if (path === '' || !path.startsWith(prefix)) return [];
      return [{ path: path.slice(prefix.length), type: TYPES[mode] ?? 'file', id, size: Number(size) || 0 }];
    });
  return entries.length === 0 && prefix !== '' ? undefined : entries;
}

/** Streams blobs through one process. `take` gets each in pieces, in order, and is told which piece is its last. */
export async function streamBlobs(
  git: Git,
  entries: readonly TreeEntry[],
  take: (entry: TreeEntry, piece: Buffer, last: boolean) => void,
): Promise<void> {
  if (entries.length === 0) return;
  let index = 0;
  let header = '';
  /** The bytes still to come of this blob and the newline after it. Zero while a header is read. */
  let left = 0;
  function onOutput(chunk: Buffer): void {
    for (let entry = entries[index]; entry && chunk.length > 0; entry = entries[index]) {
      if (left === 0) {
        const end = chunk.indexOf('\n');
        header += chunk.toString('latin1', 0, end < 0 ? undefined : end);
        if (end < 0) return;
        if (header !== `${entry.id} blob ${entry.size}`) throw new GitFailed(`${entry.path} is not in the repository`);
        [header, left, chunk] = ['', entry.size + 1, chunk.subarray(end + 1)];
        continue;
      }
      const count = Math.min(left, chunk.length);
      left -= count;
      take(entry, chunk.subarray(0, left === 0 ? count - 1 : count), left === 0);
      chunk = chunk.subarray(count);
      if (left === 0) index++;
    }
  }
  await git(['cat-file', '--batch'], { input: entries.map(({ id }) => `${id}\n`).join(''), onOutput });
  if (index < entries.length) throw new GitFailed('it ended before every file was read');
}

/** The first `most` bytes of each blob, by its id. */
export async function readBlobs(git: Git, entries: readonly TreeEntry[], most: number): Promise<Map<string, Buffer>> {
  const blobs = new Map<string, Buffer>();
  let pieces: Buffer[] = [];
  let held = 0;
  await streamBlobs(git, entries, ({ id }, piece, last) => {
    if (held < most) pieces.push(piece);
    held += piece.length;
    if (!last) return;
    blobs.set(id, Buffer.concat(pieces, Math.min(held, most)));
    [pieces, held] = [[], 0];
  });
  return blobs;
}

const MAX_LINK_BYTES = 4096;

/** What each link points at, by the link's path. */
export async function linkTargets(git: Git, entries: readonly TreeEntry[]): Promise<Map<string, string>> {
  const links = entries.filter(({ type }) => type === 'link');
  const blobs = await readBlobs(git, links, MAX_LINK_BYTES);
  return new Map(links.map(({ path, id }) => [path, blobs.get(id)?.toString('utf8') ?? '']));
}
