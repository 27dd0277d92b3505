import type { AuditFilter } from '../../audit/filter.js';
import { answer } from '../answer.js';
import { withClient, type ClientOptions } from '../client.js';
import type { ExitCode, FormatOptions } from '../options.js';
import type { Terminal } from '../terminal.js';

interface Options extends ClientOptions, FormatOptions, AuditFilter {
  readonly changes?: boolean;
}

export function run(terminal: Terminal, options: Options): Promise<ExitCode> {
  const { since, until, account, collaboration, owner, outcome, limit, before } = options;
  const filter = { since, until, account, collaboration, owner, outcome, limit, before };
  return withClient(options, (client) =>
    answer(terminal, { ...options, width: 160 }, () =>
      options.changes ? client.changes(filter) : client.audit(filter),
    ),
  );
}
