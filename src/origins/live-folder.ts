import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withTimeout } from '../common/async.js';
import { keyBy } from '../common/collections.js';
import { FolderWatch, type WatchOptions } from './folder-watch.js';
import { keepsChanging, list, MAX_SCANS, read, type FolderOptions } from './folder.js';
import type { Origin, Snapshot } from './origin.js';
import { isResourceFile } from './paths.js';
import type { FileContent } from './resource-file.js';
import { ParsedFiles, snapshotOf } from './snapshot.js';
import type { Listing } from './walk.js';

/**
 * How long a change must stand before it is believed. An editor empties or removes a file just before it writes the new
 * one, and to believe that would tear down what the file holds.
 */
const SETTLE_MS = { change: 15, loss: 150 };

/** A folder with much data in it can take long to watch, and is served meanwhile. */
const WATCH_PATIENCE_MS = 5000;

/** An older lock is a crashed git's, or a commit message's that is being typed. */
const LOCK_BELIEVED_MS = 10_000;

/** A folder that is watched, and of which only the changed files are read again. */
export function liveFolderOrigin(directory: string, options: FolderOptions & WatchOptions): Origin {
  const parsed = new ParsedFiles();
  let contents = new Map<string, FileContent>();
  let last: { readonly listing: Listing; readonly text: string; readonly snapshot: Snapshot } | undefined;
  let watch: FolderWatch | undefined;
  const scan = (): Listing => list(directory, isResourceFile, options);

  return {
    async read() {
      watch?.aim();
      if (watch && !last) await withTimeout(watch.memberStatus, WATCH_PATIENCE_MS);
      let listing = scan();
      for (let scans = 0; scans < MAX_SCANS; scans++) {
        const text = JSON.stringify(listing);
        if (text === last?.text) return last.snapshot;
        await sleep(SETTLE_MS.change);
        if (last && losesFile(last.listing, listing) && (await comesBack(last.listing, scan))) {
          listing = scan();
          continue;
        }
        while (isCheckingOut(directory)) await sleep(SETTLE_MS.change);
        const now = listing.found.map((found) => {
          const key = JSON.stringify(found);
          return [key, contents.get(key) ?? read(found)] as const;
        });
        listing = scan();
        if (JSON.stringify(listing) !== text) continue;
        contents = new Map(now.filter(([, content]) => 'bytes' in content));
        const snapshot = snapshotOf(
          now.map(([, content]) => content),
          listing.warnings,
          parsed,
        );
        // A file that was listed and then could not be read is tried again, changed or not.
        const isWhole = contents.size === listing.found.filter((found) => 'real' in found).length;
        last = { listing, text: isWhole ? text : '', snapshot };
        return snapshot;
      }
      throw keepsChanging(directory);
    },
    watch(lookAgain) {
      const started = (watch = new FolderWatch(directory, lookAgain, options));
      return () => started.close();
    },
  };
}

/** Waits out a loss, but no longer than it lasts: most saves empty their file for a moment. */
async function comesBack(before: Listing, scan: () => Listing): Promise<boolean> {
  const deadline = performance.now() + SETTLE_MS.loss - SETTLE_MS.change;
  while (losesFile(before, scan())) {
    if (performance.now() >= deadline) return false;
    await sleep(SETTLE_MS.change);
  }
  return true;
}

function losesFile(before: Listing, after: Listing): boolean {
  const filled = ({ found }: Listing): Map<string, unknown> =>
    keyBy(
      found.filter((one) => 'size' in one && one.size > 0),
      ({ path }) => path,
    );
  const remaining = filled(after);
  return [...filled(before).keys()].some((path) => !remaining.has(path));
}

/** Git holds its index's lock from before it writes the first file until after the last. */
function isCheckingOut(directory: string): boolean {
  try {
    let top = realpathSync(directory);
    while (!existsSync(join(top, '.git')) && top !== dirname(top)) top = dirname(top);
    const git = join(top, '.git');
    const elsewhere = statSync(git).isFile() && /^gitdir: (.+)/.exec(readFileSync(git, 'utf8'))?.[1];
    const lock = statSync(join(elsewhere ? resolve(top, elsewhere) : git, 'index.lock'));
    return Math.abs(Date.now() - lock.mtimeMs) < LOCK_BELIEVED_MS;
  } catch {
    return false;
  }
}
