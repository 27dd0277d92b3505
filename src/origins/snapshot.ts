import { resourceKey } from '../resources/resource.js';
import { byPlace, type Place, type Placed, type FileDiagnostic, type Snapshot } from './origin.js';
import { fail, readResourceFile, type FileContent, type ResourceFile } from './resource-file.js';

/** For an origin that is read again and again: a file that is as it was in the last snapshot is not parsed again. */
export class ParsedFiles {
  private files = new Map<string, { readonly bytes: Uint8Array; readonly file: ResourceFile }>();

  /** Reads the files of one snapshot. */
  reader(): (content: FileContent) => ResourceFile {
    const earlier = this.files;
    this.files = new Map();
    return (content) => {
      if (!('bytes' in content)) return readResourceFile(content);
      const { path, bytes } = content;
      const known = earlier.get(path);
      const file = known && Buffer.compare(known.bytes, bytes) === 0 ? known.file : readResourceFile(content);
      this.files.set(path, { bytes, file });
      return { ...file, problems: [...file.problems] };
    };
  }
}

/** Turns the contents of resource files into a snapshot, wherever they came from. */
export function snapshotOf(
  contents: readonly FileContent[],
  warnings: readonly FileDiagnostic[] = [],
  parsed?: ParsedFiles,
): Snapshot {
  const files = contents.toSorted((a, b) => (a.path < b.path ? -1 : 1)).map(parsed?.reader() ?? readResourceFile);
  return snapshotOfFiles(files, warnings);
}

/** It marks the files that repeat a resource as broken. */
export function snapshotOfFiles(files: readonly ResourceFile[], warnings: readonly FileDiagnostic[] = []): Snapshot {
  checkRepeats(files);
  return {
    resources: files.filter((file) => !file.broken).flatMap((file) => file.resources),
    broken: files
      .filter((file) => file.broken)
      .map(({ path, account, resources, intended }) => ({ path, account, salvaged: resources, intended })),
    problems: [...warnings, ...files.flatMap((file) => file.problems)].sort(byPlace),
  };
}

function startOf(placed: Placed): Place {
  return placed.locate({ path: [] });
}

function at(placed: Placed): string {
  const { line } = startOf(placed);
  return line === 0 ? placed.file : `${placed.file}:${line}`;
}

/** Neither of two definitions can be trusted over the other, so both files count as broken. */
function checkRepeats(files: readonly ResourceFile[]): void {
  const byKey = new Map<string, [Placed, ResourceFile]>();
  const byName = new Map<string, Placed>();
  for (const file of files) {
    for (const placed of file.resources) {
      const { kind, account, id, name } = placed.resource;
      const twin = byKey.get(resourceKey(placed.resource));
      const namesake = byName.get(`${account}/${kind}/${name}`);
      if (twin) {
        twin[1].broken = true;
        const message = `${kind} ${id} is defined twice: at ${at(twin[0])} and at ${at(placed)}`;
        fail(file, { ...startOf(placed), message, remedy: 'Remove one, or give it another name or version.' });
        continue;
      }
      if (namesake) {
        const message = `the ${kind} at ${at(namesake)} has the same metadata.name, and kubectl would keep only one`;
        file.problems.push({
          ...startOf(placed),
          severity: 'warning',
          message,
          remedy: 'Rename one, and set its spec.name.',
        });
      }
      byKey.set(resourceKey(placed.resource), [placed, file]);
      byName.set(`${account}/${kind}/${name}`, placed);
    }
  }
}
