import { PAGE, type AuditFilter } from '../../audit/filter.js';
import { allPages, type Page } from '../../common/pages.js';
import { answer } from '../answer.js';
import { withClient, type ClientOptions } from '../client.js';
import type { ExitCode, FormatOptions } from '../options.js';
import type { Terminal } from '../terminal.js';

interface Options extends ClientOptions, FormatOptions, AuditFilter {
  readonly changes?: boolean;
  readonly all?: boolean;
}

export function run(terminal: Terminal, options: Options): Promise<ExitCode> {
  const { since, until, account, collaboration, owner, outcome, all, limit = all ? PAGE.most : undefined } = options;
  const filter = { since, until, account, collaboration, owner, outcome, limit };
  return withClient(options, (client) => {
    const page = (before = options.before): Promise<Page> =>
      options.changes ? client.changes({ ...filter, before }) : client.audit({ ...filter, before });
    return answer(terminal, { ...options, width: 160 }, () => (all ? allPages(page) : page()));
  });
}
