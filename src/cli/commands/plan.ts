import { printableJson } from '../../common/format/terminal.js';
import { plan, type ChangePlan } from '../../index.js';
import { EXIT, type ExitCode, type StateOptions } from '../options.js';
import { planMarkdown } from '../plan/markdown.js';
import { printPlan } from '../plan/text.js';
import { printProblems } from '../problems.js';
import { operatorSettings, progressOn, type SourceFlags } from '../source-options.js';
import type { Terminal } from '../terminal.js';

interface Options extends StateOptions, SourceFlags {
  readonly base?: string;
  readonly data?: string;
  readonly allowEmpty?: boolean;
  readonly format: 'table' | 'json' | 'markdown';
  readonly failOn: 'changes' | 'widens';
}

export async function run({ out, err }: Terminal, directory: string, options: Options): Promise<ExitCode> {
  const { state, base, data, allowEmpty, format } = options;
  const reading = { ...operatorSettings(options), data, onProgress: progressOn(err) };
  const { notes, ...planned } = await plan(directory, { ...reading, state, base, allowEmpty });

  printProblems(err, directory, planned.problems);
  for (const note of notes) err.line(['yellow', 'note: '], note);
  if (format === 'json') await out.write(`${printableJson(planned)}\n`);
  else if (format === 'markdown') await out.write(planMarkdown(planned, directory, notes));
  else printPlan(out, planned);
  return exitCodeOf(planned, options);
}

function exitCodeOf({ problems, changes, access }: ChangePlan, { failOn }: Options): ExitCode {
  if (problems.some(({ severity }) => severity === 'error')) return EXIT.couldNotRun;
  const fails =
    failOn === 'widens' ? access.some(({ effect }) => effect === 'widens') : changes.length + access.length > 0;
  return fails ? EXIT.refused : EXIT.done;
}
