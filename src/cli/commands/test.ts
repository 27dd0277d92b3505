import { runRoomTests, type TestResult } from '../../authoring/room-tests/run.js';
import { annotate, annotateProblems } from '../ci/annotations.js';
import { junitXml } from '../ci/junit.js';
import { EXIT, type ExitCode } from '../options.js';
import { placeText, printProblems } from '../problems.js';
import { operatorSettings, type SourceFlags } from '../source-options.js';
import { counted, diffLine, type Channel, type Terminal } from '../terminal.js';

interface Options extends SourceFlags {
  readonly data?: string;
  readonly format: 'table' | 'github' | 'junit';
}

export async function run(
  { out, err }: Terminal,
  directory: string,
  { data, format, ...flags }: Options,
): Promise<ExitCode> {
  const readable = format === 'table' ? out : err;
  const onResult = (result: TestResult): void => {
    const { name, place, failure } = result;
    if (format !== 'github') printResult(readable, directory, result);
    else if (failure.length > 0) annotate(out, directory, place, { severity: 'error', title: name, lines: failure });
  };
  const report = await runRoomTests(directory, { data, onResult, settings: operatorSettings(flags) });
  const { problems, results, passed } = report;
  if (format === 'github') annotateProblems(out, directory, problems);
  else printProblems(err, directory, problems);
  if (format === 'junit') await out.write(junitXml(report));

  const failed = results.filter(({ failure }) => failure.length > 0).length;
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  if (results.length === 0 && errors === 0)
    err.line(['red', 'error: '], `No test was found. Tests go in *.test.yaml files under ${directory}.`);
  else {
    const inFiles = errors > 0 ? `, ${counted(errors, 'error')} in the files` : '';
    readable.line();
    readable.line([passed ? 'green' : 'red', `${results.length - failed} passed, ${failed} failed${inFiles}`]);
  }
  return passed ? EXIT.done : EXIT.refused;
}

function printResult(channel: Channel, directory: string, { name, place, failure }: TestResult): void {
  if (failure.length === 0) return channel.line(['green', 'ok    '], name);
  channel.line(['red', 'FAIL  '], name, ['dim', `  ${placeText(directory, place)}`]);
  for (const line of failure) channel.line('        ', diffLine(line));
}
