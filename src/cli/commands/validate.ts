import { printableJson } from '../../common/format/terminal.js';
import { validate } from '../../index.js';
import { annotateProblems } from '../ci/annotations.js';
import { EXIT, type ExitCode } from '../options.js';
import { printProblems } from '../problems.js';
import { operatorSettings, progressOn, type SourceFlags } from '../source-options.js';
import { counted, type Terminal } from '../terminal.js';

export async function run(
  { out, err }: Terminal,
  directory: string,
  options: SourceFlags & { data?: string; format: 'table' | 'json' | 'github' },
): Promise<ExitCode> {
  const { valid, resourceCount, problems } = await validate(directory, {
    ...operatorSettings(options),
    data: options.data,
    onProgress: progressOn(err),
  });
  if (options.format === 'json') await out.write(`${printableJson({ problems })}\n`);
  else if (options.format === 'github') annotateProblems(out, directory, problems);
  else printProblems(out, directory, problems);

  const errors = problems.filter(({ severity }) => severity === 'error').length;
  const warnings = counted(problems.length - errors, 'warning');
  if (errors > 0) err.line(['red', counted(errors, 'error')], `, ${warnings}.`);
  else if (resourceCount === 0) {
    err.line(['red', 'error: '], `${directory} holds no resource. Resources go in <dir>/<account>/*.yaml.`);
  } else {
    err.line(['green', 'Valid: '], `${counted(resourceCount, 'resource')}, ${warnings}.`);
  }
  return valid ? EXIT.done : EXIT.refused;
}
