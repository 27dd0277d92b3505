import { resolve } from 'node:path';
import { dataAdvice } from '../authoring/data-advice.js';
import { checkOptions } from '../common/option-checks.js';
import { inspection } from '../controller/inspection.js';
import { placeDiagnostics, validateSnapshot } from '../controller/problems.js';
import { folderOrigin } from '../origins/folder.js';
import { byPlace, type FileDiagnostic } from '../origins/origin.js';
import { withInspector } from './inspecting.js';
import { checkDirectory, FOLDER_CHECKS, type FolderOptions } from './options.js';

export type ValidateOptions = FolderOptions;

export interface ValidateResult {
  /** The folder holds a resource, and no problem is an error. */
  readonly valid: boolean;
  /** How many resources its sound files hold. */
  readonly resourceCount: number;
  /** Errors and warnings, by file and line. */
  readonly problems: readonly FileDiagnostic[];
}

export async function validate(directory: string, options: ValidateOptions): Promise<ValidateResult> {
  checkDirectory('validate', directory);
  checkOptions('validate', options, FOLDER_CHECKS);
  const snapshot = await folderOrigin(directory).read();
  const resources = snapshot.resources.map(({ resource }) => resource);
  const dataRoot = resolve(options.data ?? directory);
  const problems = await withInspector(options, async ({ inspector, sources }) => {
    const found = await validateSnapshot(snapshot, inspection({ inspector, dataRoot }));
    const advice = await dataAdvice(resources, sources, dataRoot);
    return [...found, ...placeDiagnostics(advice, snapshot.resources)].sort(byPlace);
  });
  const valid = resources.length > 0 && problems.every(({ severity }) => severity !== 'error');
  return { valid, resourceCount: resources.length, problems };
}
