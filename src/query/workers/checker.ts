import { fork, type ChildProcess } from 'node:child_process';
import { extname } from 'node:path';
import type { BirpcReturn } from 'birpc';
import type { Access } from '../../catalog/access.js';
import { onAbort, unlessAborted } from '../../common/async.js';
import { assertDefined } from '../../common/errors.js';
import { Refusal } from '../../common/refusal.js';
import type { Staging } from '../../engines/duckdb/engine.js';
import type { Host, Task } from '../../compiler/compiler.js';
import {
  connect,
  packed,
  targetAt,
  type CheckerCalls,
  type CheckerSettings,
  type ServerCalls,
  type Ticket,
} from './protocol.js';

const MAIN = new URL(`./main${extname(import.meta.url)}`, import.meta.url);
const IDLE_MS = 60_000;

/** One piece of an account's work, and what answers the checker's questions about it. */
export interface Order {
  readonly account: string;
  readonly isLarge: boolean;
  readonly signal?: AbortSignal | undefined;
  readonly views?: { readonly access: Access; readonly host: Omit<Host, 'signal'> };
  readonly execution?: Staging;
}

/** The server's end of one checker process. It ends when it has been idle for a minute. */
export class Checker {
  isReady = false;
  private readonly child: ChildProcess;
  private readonly calls: BirpcReturn<CheckerCalls, ServerCalls>;
  private readonly ended: Promise<void>;
  /** Each stays until the checker has let go of it, even where its caller has given up. */
  private readonly orders = new Map<number, Order>();
  private readonly idle = setTimeout(() => this.orders.size === 0 && void this.close(), IDLE_MS).unref();
  private lastJob = 0;

  /** `onEnd` is given the cause, unless the end was asked for. */
  constructor(
    settings: CheckerSettings,
    private readonly onEnd: (cause?: string) => void,
  ) {
    this.child = fork(MAIN, [JSON.stringify(settings)], {
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.calls = connect<CheckerCalls, ServerCalls>(this.child, this.answers());
    this.ended = new Promise((resolve) => {
      const end = (cause: string): void => resolve(this.end(cause));
      this.child.on('error', ({ message }) => end(message));
      this.child.on('exit', (code, signal) => end(signal ?? `exit code ${code}`));
    });
  }

  get load(): number {
    return this.orders.size;
  }

  worksFor(account: string): boolean {
    return [...this.orders.values()].some((order) => order.account === account);
  }

  compile(order: Order, task: Task): ReturnType<CheckerCalls['compile']> {
    return this.perform(order, (ticket) => this.calls.compile(ticket, packed(task)));
  }

  stage(order: Order, task: Task, sql: string): Promise<string> {
    return this.perform(order, (ticket) => this.calls.stage(ticket, packed(task), sql));
  }

  diagnose(order: Order, task: Task): Promise<void> {
    return this.perform(order, (ticket) => this.calls.diagnose(ticket, packed(task)));
  }

  readSpec(order: Order, file: string, text: string): Promise<unknown> {
    return this.perform(order, (ticket) => this.calls.readSpec(ticket, file, text));
  }

  close(): Promise<void> {
    this.end();
    this.child.kill('SIGKILL');
    return this.ended;
  }

  /** Stops waiting as soon as the order's signal is aborted. */
  private perform<T>(order: Order, call: (ticket: Ticket) => Promise<T>): Promise<T> {
    const job = ++this.lastJob;
    this.orders.set(job, order);
    const answer = call({ job, isLarge: order.isLarge });
    const stopListening = onAbort(order.signal, () => void this.calls.cancel(job).catch(() => undefined));
    const done = answer.finally(() => {
      stopListening();
      this.orders.delete(job);
      this.idle.refresh();
    });
    return unlessAborted(done, order.signal);
  }

  private end(cause?: string): void {
    if (this.calls.$closed) return;
    clearTimeout(this.idle);
    const hint = 'Run it again. If that keeps happening it may need too much memory to check, so make it smaller.';
    this.calls.$close(new Refusal('UNAVAILABLE', 'The check of the query was cut short.', hint));
    this.onEnd(cause);
  }

  private answers(): ServerCalls {
    const viewsOf = (job: number): NonNullable<Order['views']> =>
      assertDefined(this.orders.get(job)?.views, "a job's views");
    const executionOf = (job: number): Staging => assertDefined(this.orders.get(job)?.execution, "a job's execution");
    return {
      ready: () => void (this.isReady = true),
      open(job, place) {
        const { access, host } = viewsOf(job);
        return host.open(targetAt(access, place));
      },
      meet(job, place) {
        const { access, host } = viewsOf(job);
        host.meet(targetAt(access, place));
      },
      keep: (job, sql) => executionOf(job).keep(sql),
      ask: (job, sql) => executionOf(job).ask(sql),
    };
  }
}
