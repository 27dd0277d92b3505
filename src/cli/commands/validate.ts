import { resolve } from 'node:path';
import { openInspector } from '../../query/runtime.js';
import { printableJson } from '../../common/format/terminal.js';
import { dataAdvice } from '../../authoring/data-advice.js';
import { inspection } from '../../controller/inspection.js';
import { placeDiagnostics, validateSnapshot } from '../../controller/problems.js';
import { withScratch } from '../../authoring/scratch.js';
import { folderOrigin } from '../../origins/folder.js';
import { byPlace } from '../../origins/origin.js';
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
  const snapshot = await folderOrigin(directory).read();
  const problems = await withScratch(async (cacheDirectory) => {
    const engine = await openInspector({ ...operatorSettings(options), cacheDirectory, onProgress: progressOn(err) });
    const dataRoot = resolve(options.data ?? directory);
    try {
      const found = await validateSnapshot(snapshot, inspection({ inspector: engine.inspector, dataRoot }));
      const advice = await dataAdvice(
        snapshot.resources.map(({ resource }) => resource),
        engine.sources,
        dataRoot,
      );
      return [...found, ...placeDiagnostics(advice, snapshot.resources)].sort(byPlace);
    } finally {
      await engine.close();
    }
  });
  if (options.format === 'json') await out.write(`${printableJson({ problems })}\n`);
  else if (options.format === 'github') annotateProblems(out, directory, problems);
  else printProblems(out, directory, problems);

  const errors = problems.filter(({ severity }) => severity === 'error').length;
  const warnings = counted(problems.length - errors, 'warning');
  if (errors > 0) err.line(['red', counted(errors, 'error')], `, ${warnings}.`);
  else if (snapshot.resources.length === 0) {
    err.line(['red', 'error: '], `${directory} holds no resource. Resources go in <dir>/<account>/*.yaml.`);
  } else {
    err.line(['green', 'Valid: '], `${counted(snapshot.resources.length, 'resource')}, ${warnings}.`);
    return EXIT.done;
  }
  return EXIT.refused;
}
