import { setImmediate as nextTurn } from 'node:timers/promises';
import { coalesce, withTimeout } from '../common/async.js';
import { CannotRun, messageOf } from '../common/errors.js';
import type { LookAgain } from '../origins/origin.js';
import type { Store } from '../store/store.js';
import { EmptyOrigin } from './reconcile.js';
import { Reconciler, type Pass, type ReconcilerOptions } from './reconciler.js';
import { startSweeping } from './sweeper.js';

/** Says which of several replicas reconciles. All of them answer queries. */
export interface Leadership {
  /** While this replica leads, the store as its term may write to it. Otherwise undefined. */
  leadersStore(): Store | undefined;
  /** Takes part in the election, and calls `onChange` on winning or losing, until the returned function is called. */
  watch(onChange: () => void): () => void | Promise<void>;
}

export interface ControllerOptions extends ReconcilerOptions {
  /** Milliseconds between looks that nothing asked for. */
  readonly interval: number;
  /** Without it, this process always leads. */
  readonly leadership?: Leadership | undefined;
  /** Hears of every pass. `pass` is undefined for one that failed. */
  readonly onPass?: (report: { pass: Pass | undefined; isLeader: boolean; seconds: number }) => void;
}

const FIRST_RETRY_MS = 250;
/** The longest that a saved file holds up new queries. */
const MAX_HOLD_MS = 2000;
const STOP_PATIENCE_MS = 5000;

/** The level-triggered loop. An event only says "look again", and all that come during a pass share the next one. */
export class Controller {
  /** Why the last pass failed, if it did. Queries go on under the last catalog. */
  failure: string | undefined;
  /** A first pass has enforced what it read, or has failed. */
  hasLooked = false;
  private readonly reconciler: Reconciler;
  private readonly stops: (() => void | Promise<void>)[] = [];
  private readonly nextPass = coalesce(() => this.pass());
  /** Those who wait for the next pass to enforce what it reads. */
  private readonly held: (() => void)[] = [];
  private hold: Promise<unknown> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private retries = 0;
  private stopped = false;

  constructor(private readonly options: ControllerOptions) {
    this.reconciler = new Reconciler(options, this.lookAgain);
  }

  /** Resolves after the first pass, whether or not it succeeded. */
  async start(): Promise<void> {
    const { origin, leadership } = this.options;
    if (origin.watch) this.stops.push(origin.watch(this.lookAgain));
    if (leadership) this.stops.push(leadership.watch(() => this.lookAgain()));
    this.stops.push(startSweeping(this.options));
    await this.nextPass();
  }

  readonly lookAgain: LookAgain = (cause) => {
    if (cause === 'saved' && this.held.length === 0) {
      this.hold = withTimeout(new Promise<void>((resolve) => this.held.push(resolve)), MAX_HOLD_MS);
    }
    void this.nextPass();
  };

  /** Resolves once every file that is known to have been saved is enforced, so that it holds for the next query. */
  async caughtUp(): Promise<void> {
    // The news of a save can come in the same turn of the event loop as the request that followed it.
    await nextTurn();
    await this.hold;
  }

  /** Looks now, and resolves once all that was there to see is applied, slow sources included. */
  async sync(): Promise<void> {
    await this.nextPass();
    await this.reconciler.inspector.idle();
    await this.nextPass();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    clearTimeout(this.timer);
    await withTimeout(this.nextPass(), STOP_PATIENCE_MS);
    for (const stop of this.stops.splice(0)) await stop();
  }

  private async pass(): Promise<void> {
    const { leadership, interval, log, onPass } = this.options;
    const held = this.held.splice(0);
    const release = (): void => {
      this.hasLooked = true;
      for (const resolve of held) resolve();
    };
    if (this.stopped) return release();
    clearTimeout(this.timer);
    const started = performance.now();
    const store = leadership ? leadership.leadersStore() : this.options.store;
    let pass: Pass | undefined;
    let retry: boolean;
    try {
      pass = await (store ? this.reconciler.lead(store, release) : this.reconciler.follow());
      if (this.failure !== undefined) log.info('Reconciling works again');
      this.failure = undefined;
      retry = pass.retry;
    } catch (error) {
      if (this.failure !== messageOf(error) && !this.stopped) {
        log.error(`Cannot reconcile: ${messageOf(error)}`, error instanceof CannotRun ? { remedy: error.remedy } : {});
      }
      this.failure = messageOf(error);
      retry = !(error instanceof EmptyOrigin);
    }
    // A store that cannot take this fails every query too, and says so there.
    await store?.noteStaleness(this.failure).catch(() => undefined);
    release();
    onPass?.({ pass, isLeader: store !== undefined, seconds: (performance.now() - started) / 1000 });
    const delay = retry ? Math.min(interval, FIRST_RETRY_MS * 2 ** this.retries) : interval;
    this.retries = retry ? this.retries + 1 : 0;
    if (!this.stopped) this.timer = setTimeout(() => this.lookAgain(), delay);
  }
}
