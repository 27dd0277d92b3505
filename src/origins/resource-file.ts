import { accountName } from '../common/names.js';
import { intendedKey, readDocument } from '../resources/document.js';
import type { FieldDiagnostic, Path } from '../common/field-diagnostic.js';
import { API_VERSION } from '../resources/resource.js';
import { parseYaml, type Note, type YamlDocument } from '../resources/yaml/parse.js';
import type { Placed, FileDiagnostic } from './origin.js';
import { isAccountName, topDirectory } from './paths.js';
import { isRecord } from '../common/collections.js';

/** A file that an origin found: its bytes, or why they cannot be had. */
export type FileContent =
  | { readonly path: string; readonly bytes: Uint8Array }
  | { readonly path: string; readonly unreadable: { readonly message: string; readonly remedy: string } };

export interface ResourceFile {
  readonly path: string;
  readonly account: string | null;
  readonly resources: Placed[];
  readonly intended: string[];
  readonly problems: FileDiagnostic[];
  broken: boolean;
}

/** Reads one file by itself. The result depends on nothing but its path and bytes. */
export function readResourceFile(content: FileContent): ResourceFile {
  const { path } = content;
  const directory = topDirectory('bytes' in content ? path : `${path}/`);
  const account = directory !== undefined && isAccountName(directory) ? directory : null;
  const file: ResourceFile = { path, account, resources: [], intended: [], problems: [], broken: false };
  if ('unreadable' in content) fail(file, { line: 1, column: 1, ...content.unreadable });
  else for (const document of parseYaml(content.bytes)) readInto(file, document);
  return file;
}

function say(file: ResourceFile, severity: FileDiagnostic['severity'], { line, column, message, remedy }: Note): void {
  file.problems.push({ severity, file: file.path, line, column, message, remedy });
}

export function fail(file: ResourceFile, note: Note): void {
  file.broken = true;
  say(file, 'error', note);
}

/** The document itself or, for a List, its items. */
function itemsOf(value: unknown, path: Path): [unknown, Path][] {
  const isList = isRecord(value) && typeof value.kind === 'string' && value.kind.endsWith('List') && 'items' in value;
  if (!isList) return [[value, path]];
  if (!Array.isArray(value.items)) return value.items === null ? [] : [['', [...path, 'items']]];
  return value.items.flatMap((item, i) => itemsOf(item, [...path, 'items', i]));
}

function readInto(file: ResourceFile, document: YamlDocument): void {
  for (const error of document.errors) fail(file, error);
  let forKubectl = false;
  for (const [item, at] of itemsOf(document.value, [])) {
    const note = (diagnostic: FieldDiagnostic): Note => ({
      ...diagnostic,
      ...document.locate({ ...diagnostic, path: [...at, ...diagnostic.path] }),
    });
    const reading = document.errors.length > 0 ? undefined : readDocument(item, file.account ?? '');
    if (reading?.is === 'foreign') continue;
    if (reading?.is === 'unknown') {
      if (file.account === null) continue;
      const remedy = `Start a resource with apiVersion: ${API_VERSION}. Keep other YAML out of an account's directory.`;
      if (reading.damaged) fail(file, note({ path: [], message: 'the document is not a resource', remedy }));
      else say(file, 'warning', note({ path: [], message: 'the document has no apiVersion, and is skipped', remedy }));
    } else if (file.account === null) {
      if (reading) fail(file, note({ path: [], ...misplaced(file.path) }));
    } else if (reading?.is === 'unsupported') say(file, 'error', note(reading.diagnostic));
    else if (reading?.is === 'resource') {
      const root = [...at, ...reading.specPath];
      forKubectl ||= reading.specPath.length > 0;
      file.resources.push({
        resource: reading.resource,
        file: file.path,
        locate: (target) => ({ file: file.path, ...document.locate({ ...target, path: [...root, ...target.path] }) }),
      });
    } else {
      for (const diagnostic of reading?.diagnostics ?? []) fail(file, note(diagnostic));
      forKubectl ||= reading !== undefined && isRecord(item) && 'apiVersion' in item;
      const key = intendedKey(item, file.account);
      if (key) file.intended.push(key);
    }
  }
  if (forKubectl) for (const warning of document.warnings) say(file, 'warning', warning);
}

function misplaced(path: string): { message: string; remedy: string } {
  const directory = topDirectory(path);
  if (directory === undefined) {
    return { message: 'the resource is outside any account directory', remedy: `Move it to <account>/${path}.` };
  }
  const meant = isAccountName(accountName(directory)) ? `, such as ${accountName(directory)}` : '';
  return {
    message: `the directory ${directory} is not a valid account name`,
    remedy: `Rename it with only lower-case letters, digits and -${meant}.`,
  };
}
