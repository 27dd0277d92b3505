import type { Diagnostic } from './diagnostic.js';
import { fold } from './names.js';

/** The keys and indexes that lead to a value. */
export type Path = readonly (string | number)[];

/** Something wrong with a value, wherever that value was written. */
export interface FieldDiagnostic extends Diagnostic {
  readonly path: Path;
  /** The trouble is the last key of `path`, and not its value. */
  readonly onKey?: boolean;
}

/** `spec.datasets[0].alias` */
export function pathText(path: Path): string {
  return path.map((step, i) => (typeof step === 'number' ? `[${step}]` : i > 0 ? `.${step}` : step)).join('');
}

export function under(prefix: Path, diagnostics: readonly FieldDiagnostic[]): FieldDiagnostic[] {
  return diagnostics.map((diagnostic) => ({ ...diagnostic, path: [...prefix, ...diagnostic.path] }));
}

/** A diagnostic for each name that repeats an earlier one, in any letter case. */
export function repeats(what: string, entries: Iterable<readonly [name: string, path: Path]>): FieldDiagnostic[] {
  const seen = new Set<string>();
  const diagnostics: FieldDiagnostic[] = [];
  for (const [name, path] of entries) {
    if (seen.has(fold(name))) {
      diagnostics.push({ path, message: `${what} ${name} appears twice`, remedy: 'Remove or rename one of the two.' });
    }
    seen.add(fold(name));
  }
  return diagnostics;
}

/** A diagnostic unless `value` has exactly one of `fields`. */
export function exactlyOne<T extends object>(value: T, fields: readonly (keyof T & string)[]): FieldDiagnostic[] {
  const [first, second] = fields.filter((field) => value[field] !== undefined);
  const remedy = `Give exactly one of ${fields.join(', ')}.`;
  if (first === undefined) return [{ path: [], message: `none of ${fields.join(', ')} is given`, remedy }];
  if (second === undefined) return [];
  return [{ path: [second], onKey: true, message: `both ${first} and ${second} are given`, remedy }];
}
