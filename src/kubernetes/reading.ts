import { intendedKey, readDocument } from '../resources/document.js';
import { KINDS } from '../resources/kinds.js';
import { API_VERSION, type Resource } from '../resources/resource.js';
import type { Snapshot } from '../origins/origin.js';
import { fail, type ResourceFile } from '../origins/resource-file.js';
import { snapshotOfFiles } from '../origins/snapshot.js';
import { droppedFields } from './dropped-fields.js';
import type { ClusterObject, Listing } from './objects.js';

/** An object, which stands where a folder has a file. */
export interface Entry {
  readonly object: ClusterObject;
  readonly file: ResourceFile;
  /** Undefined if the object is invalid by itself. */
  readonly resource: Resource | undefined;
  /** Its deletion has been asked for, so it counts as gone. */
  readonly deleting: boolean;
}

export interface Reading {
  readonly entries: readonly Entry[];
  readonly snapshot: Snapshot;
}

const NO_LINE = { line: 0, column: 0 };

/** Throws the listing's failure, unless there is a teardown that must not wait for it to pass. */
export function readListing({ objects, failure }: Listing): Reading {
  const entries = objects.map(readObject);
  const deleting = entries.filter((entry) => entry.deleting).map(({ file }) => file.path);
  if (failure && deleting.length === 0) throw failure;
  const files = failure ? [] : entries.filter((entry) => !entry.deleting).map(({ file }) => file);
  return { entries, snapshot: { ...snapshotOfFiles(files), deleting, partial: failure !== undefined } };
}

function readObject(object: ClusterObject): Entry {
  const { kind, metadata, spec } = object;
  const { name, namespace: account, generation } = metadata;
  const path = `${account}/${KINDS[kind].plural}/${name}`;
  const file: ResourceFile = { path, account, resources: [], intended: [], problems: [], broken: false };
  const document = { apiVersion: API_VERSION, kind, metadata: { name }, spec };
  const dropped = droppedFields(object);
  const reading =
    dropped.length > 0 ? ({ is: 'invalid', diagnostics: dropped } as const) : readDocument(document, account);
  const resource = reading.is === 'resource' ? reading.resource : undefined;
  if (resource) file.resources.push({ resource, file: path, generation, locate: () => ({ file: path, ...NO_LINE }) });
  else {
    file.broken = true;
    for (const diagnostic of reading.is === 'invalid' ? reading.diagnostics : [])
      fail(file, { ...diagnostic, ...NO_LINE });
    const key = intendedKey(document, account);
    if (key) file.intended.push(key);
  }
  return { object, file, resource, deleting: metadata.deletionTimestamp !== undefined };
}
