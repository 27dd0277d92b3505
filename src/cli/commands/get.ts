import type { ListingName } from '../../index.js';
import { answer } from '../answer.js';
import { withClient, type ClientOptions } from '../client.js';
import type { ExitCode, FormatOptions } from '../options.js';
import type { Terminal } from '../terminal.js';

interface Options extends ClientOptions, FormatOptions {
  readonly collaboration?: string;
  readonly owner?: string;
}

export function run(terminal: Terminal, what: ListingName, options: Options): Promise<ExitCode> {
  const { collaboration, owner } = options;
  // These hold whole specs and long names, which no table shows well. The others stay one line a row, for grep.
  const width = what === 'resources' || what === 'status' ? Infinity : 160;
  return withClient(options, (client) =>
    answer(terminal, { ...options, width }, () => client.list(what, { collaboration, owner })),
  );
}
