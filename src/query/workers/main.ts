/** A checker: a process that compiles queries for the server that started it. */
import { specIn } from '../../resources/analysis-file.js';
import type { Host, Task } from '../../compiler/compiler.js';
import { LocalCompiler } from '../../compiler/local-compiler.js';
import {
  compilingEngine,
  connect,
  placeOf,
  revived,
  unpacked,
  type CheckerCalls,
  type CheckerSettings,
  type SentTask,
  type ServerCalls,
  type Ticket,
} from './protocol.js';

const settings = JSON.parse(process.argv[2] ?? '') as CheckerSettings;
const engine = compilingEngine(settings);
const compiler = new LocalCompiler(engine, settings.limits, settings.cutOffs);
const jobs = new Map<number, AbortController>();
let lastLarge: Promise<unknown> = Promise.resolve();

function perform<T>({ job, isLarge }: Ticket, work: (signal: AbortSignal) => T | Promise<T>): Promise<T> {
  const controller = new AbortController();
  jobs.set(job, controller);
  const done = (isLarge ? lastLarge : Promise.resolve())
    .then(() => {
      controller.signal.throwIfAborted();
      return work(controller.signal);
    })
    .finally(() => jobs.delete(job));
  if (isLarge) lastLarge = done.then(noResult, noResult);
  return done;
}

function noResult(): void {}

function performTask<T>(ticket: Ticket, sent: SentTask, work: (task: Task, host: Host) => Promise<T>): Promise<T> {
  const task = unpacked(sent);
  return perform(ticket, (signal) =>
    work(task, {
      signal,
      open: async (target) => revived(await server.open(ticket.job, placeOf(task.access, target))),
      meet: (target) => void server.meet.asEvent(ticket.job, placeOf(task.access, target)),
    }),
  );
}

const server = connect<ServerCalls, CheckerCalls>(process, {
  async compile(ticket, sent) {
    const { stagedSql, ...compiled } = await performTask(ticket, sent, (task, host) => compiler.compile(task, host));
    return { ...compiled, isStaged: stagedSql !== undefined };
  },
  async stage(ticket, sent, first): Promise<string> {
    const { sql, stagedSql } = await performTask(ticket, sent, (task, host) => compiler.compile(task, host));
    if (sql !== first || !stagedSql) throw new Error('Internal error: a query compiled in two ways');
    return stagedSql({ keep: (text) => server.keep(ticket.job, text), ask: (text) => server.ask(ticket.job, text) });
  },
  diagnose: (ticket, sent) => performTask(ticket, sent, (task, host) => compiler.diagnose(task, host)),
  readSpec: (ticket, file, text) => perform(ticket, () => specIn(file, text)),
  cancel: (job) => jobs.get(job)?.abort(),
});

// A signal to the whole process group starts the server's drain, which may still need this process.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, noResult);
// It holds nothing to save, and an orderly exit would wait for the engine's threads.
const end = (): void => void process.kill(process.pid, 'SIGKILL');
process.on('disconnect', end);
if (!process.connected) end();
await engine.serialize('SELECT 1');
await server.ready.asEvent();
