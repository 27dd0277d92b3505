import { spawn } from 'node:child_process';
import { onAbort } from '../../common/async.js';
import { CannotRun, errorCode } from '../../common/errors.js';

export interface GitOptions {
  readonly input?: string;
  /** Takes the output as it comes, in place of the result. */
  readonly onOutput?: (chunk: Buffer) => void;
  readonly milliseconds?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** Runs git in one repository, and gives its output. */
export type Git = (args: readonly string[], options?: GitOptions) => Promise<Buffer>;

/** Git ran and did not succeed. The message is git's own, and may hold a URL. */
export class GitFailed extends Error {
  override readonly name = 'GitFailed';
}

const MAX_ERROR_CHARACTERS = 2000;
const GRACE_MILLISECONDS = 2000;

/** A hook, for one, inherits these, and they would point git at another repository. */
const REPOSITORY_VARIABLES =
  /^GIT_(DIR|WORK_TREE|COMMON_DIR|INDEX_FILE|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|NAMESPACE|PREFIX|SHALLOW_FILE|GRAFT_FILE|QUARANTINE_PATH|TRACE.*|CURL_VERBOSE)$/;

function environment(): NodeJS.ProcessEnv {
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !REPOSITORY_VARIABLES.test(name))),
    GIT_TERMINAL_PROMPT: '0',
    GCM_INTERACTIVE: 'never',
    GIT_NO_REPLACE_OBJECTS: '1',
    LC_ALL: 'C',
  };
}

/** The system's git, with its configuration and credentials. `leading` goes before every subcommand. */
export function gitWith(...leading: string[]): Git {
  return (args, { input, onOutput, milliseconds, signal } = {}) =>
    new Promise((resolve, reject) => {
      if (signal?.aborted) return reject(new GitFailed('it was stopped'));
      // A session of its own has no terminal for ssh to prompt on, and can be ended with all that it started.
      const child = spawn('git', [...leading, ...args], { env: environment(), detached: true, windowsHide: true });
      const chunks: Buffer[] = [];
      let complaint = '';
      let failure: Error | undefined;
      const timers: NodeJS.Timeout[] = [];

      function send(name: NodeJS.Signals): void {
        try {
          if (child.pid !== undefined) process.kill(-child.pid, name);
        } catch {
          child.kill(name);
        }
      }
      function stop(error: Error): void {
        if (failure) return;
        failure = error;
        send('SIGTERM'); // lets git remove its lock files
        timers.push(
          setTimeout(() => {
            send('SIGKILL');
            settle(error);
          }, GRACE_MILLISECONDS),
        );
      }
      function settle(error: Error | undefined): void {
        timers.forEach(clearTimeout);
        stopListening();
        child.stdout.destroy();
        child.stderr.destroy();
        if (error) reject(error);
        else resolve(Buffer.concat(chunks));
      }

      const stopListening = onAbort(signal, () => stop(new GitFailed('it was stopped')));
      if (milliseconds !== undefined) {
        timers.push(setTimeout(() => stop(new GitFailed(`no answer in ${milliseconds / 1000} s`)), milliseconds));
      }
      child.stdout.on('data', (chunk: Buffer) => {
        try {
          if (!onOutput) chunks.push(chunk);
          else if (!failure) onOutput(chunk);
        } catch (error) {
          stop(error instanceof Error ? error : new Error(String(error)));
        }
      });
      child.stderr.setEncoding('utf8').on('data', (text: string) => {
        if (complaint.length < MAX_ERROR_CHARACTERS) complaint += text;
      });
      child.stdin.on('error', () => undefined).end(input); // an early exit shows in the exit code
      child.on('error', (error) =>
        settle(new CannotRun(`git cannot be run (${errorCode(error)}).`, 'Install git 2.34 or newer, on the PATH.')),
      );
      child.on('close', (code) => settle(failure ?? (code === 0 ? undefined : new GitFailed(oneLine(complaint)))));
    });
}

function oneLine(complaint: string): string {
  const lines = complaint.split(/[\r\n]+/).filter((line) => line.trim() !== '' && !line.startsWith('hint:'));
  const text = lines.map((line) => line.replace(/^(fatal|error): /, '').trim()).slice(0, 3);
  // Without its timing, a failure that lasts reads the same every time.
  return (
    text
      .join(' ')
      .replace(/ after \d+ ms/, '')
      .replace(/\.$/, '') || 'git gave no reason'
  );
}

export async function textOf(output: Promise<Buffer>): Promise<string> {
  return (await output).toString('utf8').replace(/\n$/, '');
}

/** Puts a failure of git into the operator's terms. */
export async function orElse<T>(work: Promise<T>, explain: (reason: string) => CannotRun): Promise<T> {
  try {
    return await work;
  } catch (error) {
    throw error instanceof GitFailed ? explain(error.message) : error;
  }
}
