import type { Client } from '../../index.js';
import type { Backend } from '../../session/backend.js';
import { Session } from '../../session/session.js';
import type { ExitCode } from '../options.js';
import { answerStatements, type SqlOptions } from '../statements.js';
import type { Terminal } from '../terminal.js';

export function run(terminal: Terminal, sql: string | undefined, options: SqlOptions): Promise<ExitCode> {
  const session = new Session(options.collaboration);
  return answerStatements(terminal, sql, options, (client, statement) => session.execute(backendOf(client), statement));
}

function backendOf(client: Client): Backend {
  return {
    query: (sql, collaboration, values) =>
      client.streamQuery(sql, { collaboration, parameters: Object.fromEntries(values) }),
    run: (collaboration, spec) => client.streamRun(collaboration, spec),
    list: (listing, about) => client.list(listing, about),
    audit: (filter) => client.audit(filter),
  };
}
