import { CannotRun } from '../common/errors.js';
import type { Client } from '../index.js';
import type { Outcome } from '../session/backend.js';
import { splitStatements } from '../sql/script.js';
import { answer, refusing } from './answer.js';
import { withClient } from './client.js';
import { readInput } from './input.js';
import { EXIT, type ExitCode, type ReadOptions } from './options.js';
import { runnerProgressOn } from './source-options.js';
import type { Terminal } from './terminal.js';

export interface SqlOptions extends ReadOptions {
  readonly file?: string;
}

/** Answers the argument, or each statement of `--file` in turn. A refusal does not stop those that follow it. */
export async function answerStatements(
  terminal: Terminal,
  argument: string | undefined,
  options: SqlOptions,
  ask: (client: Client, sql: string) => Promise<Pick<Outcome, 'table' | 'notices'>>,
): Promise<ExitCode> {
  const { file } = options;
  if ((argument === undefined) === (file === undefined)) {
    throw new CannotRun(
      'Give the SQL either as an argument or with --file.',
      'Put the argument in quotes. See --help.',
    );
  }
  const text = file === undefined ? (argument ?? '') : await readInput(file);
  const statements = file === undefined ? [{ sql: text, offset: 0 }] : await splitStatements(text);
  if (statements.length === 0) throw new CannotRun(`${file} holds no statement.`, 'Write a SELECT in it.');
  async function answerAll(client: Client): Promise<ExitCode> {
    let exitCode: ExitCode = EXIT.done;
    let tables = 0;
    for (const { sql, offset } of statements) {
      const placed = { ...options, source: { text, offset } };
      const code = await refusing(terminal, placed, async () => {
        const { table, notices } = await ask(client, sql);
        if (table) {
          if (tables++ > 0 && options.format !== 'json') terminal.out.line();
          return answer(terminal, placed, () => Promise.resolve(table));
        }
        for (const notice of notices) terminal.err.line(['yellow', 'notice: '], notice);
        return EXIT.done;
      });
      if (code !== EXIT.done) exitCode = code;
    }
    return exitCode;
  }
  return withClient(options, answerAll, { onProgress: runnerProgressOn(terminal.err) });
}
