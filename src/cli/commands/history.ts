import { CannotRun } from '../../common/errors.js';
import { momentOf } from '../../resources/credential.js';
import { answer } from '../answer.js';
import { withClient, type ClientOptions } from '../client.js';
import type { ExitCode, FormatOptions } from '../options.js';
import type { Terminal } from '../terminal.js';

interface Options extends ClientOptions, FormatOptions {
  readonly runner?: string;
  readonly collaboration?: string;
  readonly at?: string;
}

export function run(terminal: Terminal, dataset: string | undefined, options: Options): Promise<ExitCode> {
  const { runner, collaboration, at } = options;
  if (at !== undefined && momentOf(at) === undefined) {
    const remedy = 'Write a date or a time with its zone, such as 2030-01-31T12:00:00Z.';
    throw new CannotRun(`--at ${at} is not a time.`, remedy);
  }
  return withClient(options, (client) =>
    answer(terminal, { ...options, width: 160 }, () => client.history({ dataset, runner, collaboration, at })),
  );
}
