import { Outgrown } from '../../common/limits.js';
import { Refusal } from '../../common/refusal.js';
import type { Engine } from '../../engines/duckdb/engine.js';
import { DEFAULT_CUT_OFFS } from '../../policies/aggregation/staged/settle.js';
import { specIn } from '../../resources/analysis-file.js';
import type { Compiled, Compiler, Host, Task, ViewFacts } from '../../compiler/compiler.js';
import { LocalCompiler } from '../../compiler/local-compiler.js';
import { keyOf } from '../../compiler/namespace.js';
import { unavailable } from '../view-layer.js';
import { Allowance, type Share } from './allowance.js';
import { Checker, type Order } from './checker.js';
import { compilingEngine, type CheckerSettings } from './protocol.js';

/** What may be done on the thread that answers everyone and applies policies. Each piece holds it for milliseconds. */
export interface Small extends Share {
  /** Of a request as it was sent. */
  readonly characters: number;
  readonly expandedNodes: number;
}

const SMALL: Small = { characters: 8000, expandedNodes: 2000, share: 0.1, savedMs: 500 };

const MAX_CHECKERS = 4;

export interface PoolOptions extends Pick<CheckerSettings, 'limits'>, Partial<Omit<CheckerSettings, 'limits'>> {
  readonly small?: Partial<Small> | undefined;
  readonly onCrash: (cause: string) => void;
}

/**
 * Compiles a small request on this thread, and has a checker process do the others: those that are long, those that
 * outgrow a trial here, and those of an account that has had its share of the thread. The outcome is the same.
 */
export class CheckerPool implements Compiler {
  /** It runs no query, so no query can use up its memory. */
  readonly engine: Engine;
  private readonly checkers = new Set<Checker>();
  private readonly settings: CheckerSettings;
  private readonly onCrash: PoolOptions['onCrash'];
  private readonly small: Small;
  private readonly allowance: Allowance;
  private readonly trial: Compiler;
  private isClosed = false;

  constructor({ limits, cutOffs = DEFAULT_CUT_OFFS, memoryLimit, small, onCrash }: PoolOptions) {
    this.settings = { limits, cutOffs, memoryLimit };
    this.onCrash = onCrash;
    this.engine = compilingEngine(this.settings);
    this.small = { ...SMALL, ...small };
    this.allowance = new Allowance(this.small);
    const expandedNodes = Math.min(limits.expandedNodes, this.small.expandedNodes);
    const trial = { characters: this.small.characters };
    this.trial = new LocalCompiler(this.engine, { ...limits, expandedNodes, trial }, cutOffs);
  }

  compile(task: Task, host: Host): Promise<Compiled> {
    return this.share(
      orderFor(task, host),
      task.characters,
      () => this.trial.compile(task, host),
      (order) => this.compileApart(task, host, order),
    );
  }

  diagnose(task: Task, host: Host): Promise<void> {
    return this.share(
      orderFor(task, host),
      task.characters,
      () => this.trial.diagnose(task, host),
      (order) => this.checkerFor(order.account).diagnose(order, task),
    );
  }

  /** The one YAML document in an account's text, which is slow to parse. */
  readSpec(account: string, file: string, text: string, signal: AbortSignal | undefined): Promise<unknown> {
    return this.share(
      { account, signal },
      text.length,
      () => specIn(file, text),
      (order) => this.checkerFor(account).readSpec(order, file, text),
    );
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([this.engine, ...this.checkers].map((part) => part.close()));
  }

  private async share<T>(
    order: Omit<Order, 'isLarge'>,
    characters: number,
    here: () => T | Promise<T>,
    apart: (order: Order) => Promise<T>,
  ): Promise<T> {
    const { account } = order;
    if (characters > this.small.characters) return apart({ ...order, isLarge: true });
    // A small request does not wait for a process to start.
    if (this.allowance.isSpent(account) && this.checkerFor(account).isReady) return apart({ ...order, isLarge: false });
    const start = performance.eventLoopUtilization();
    try {
      return await here();
    } catch (error) {
      if (!(error instanceof Outgrown)) throw error;
    } finally {
      this.allowance.spend(account, performance.eventLoopUtilization(start).active);
    }
    return apart({ ...order, isLarge: true });
  }

  private async compileApart(task: Task, host: Host, order: Order): Promise<Compiled> {
    const { access } = task;
    const { account, isLarge } = order;
    const opened = new Map<string, ViewFacts>();
    const open: Host['open'] = async (target) => {
      const facts = await host.open(target);
      opened.set(keyOf(target), facts);
      return facts;
    };
    const views = { access, host: { ...host, open } };
    const { isStaged, ...compiled } = await this.checkerFor(account).compile({ ...order, views }, task);
    return { ...compiled, stagedSql: isStaged ? this.stagesOf(task, compiled.sql, isLarge, opened) : undefined };
  }

  /** A plan can outlive its request, so its stages use the views as they were, and nothing else of the host. */
  private stagesOf(task: Task, sql: string, isLarge: boolean, opened: Map<string, ViewFacts>): Compiled['stagedSql'] {
    const { access } = task;
    const { account } = access;
    const open: Host['open'] = (target) => {
      const facts = opened.get(keyOf(target));
      return facts ? Promise.resolve(facts) : Promise.reject(unavailable(target));
    };
    const views = { access, host: { open, meet: (): void => undefined } };
    return (execution) =>
      this.checkerFor(account).stage({ account, isLarge, signal: execution.signal, views, execution }, task, sql);
  }

  /** An account keeps to one checker, so it can take one core. Accounts share a checker only when all are busy. */
  private checkerFor(account: string): Checker {
    if (this.isClosed) throw new Refusal('UNAVAILABLE', 'The server is stopping.', 'Try again in a moment.');
    const checkers = [...this.checkers].sort((a, b) => a.load - b.load);
    const [freest] = checkers;
    const own = checkers.find((checker) => checker.worksFor(account));
    const found = own ?? (freest?.load === 0 || checkers.length >= MAX_CHECKERS ? freest : undefined);
    if (found) return found;
    const checker: Checker = new Checker(this.settings, (cause) => {
      this.checkers.delete(checker);
      if (cause !== undefined) this.onCrash(cause);
    });
    this.checkers.add(checker);
    return checker;
  }
}

function orderFor({ access }: Task, host: Host): Omit<Order, 'isLarge'> {
  return { account: access.account, signal: host.signal, views: { access, host } };
}
