import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { State } from '../catalog/state.js';
import { verdictOf } from '../catalog/status.js';
import type { ControllerOptions } from '../controller/loop.js';
import type { Semaphore } from './limits/semaphore.js';

const SECONDS = [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 60];

/** `/metrics` is open to all, so no label may hold a name that an account chose. */
export class Metrics {
  readonly registry = new Registry();
  readonly queries = this.counter('queries_total', 'Queries and runs that have ended.', ['door', 'outcome']);
  readonly querySeconds = this.histogram('query_duration_seconds', 'From arrival to the last row.', ['door']);
  readonly rows = this.counter('result_rows_total', 'Rows handed to clients.', ['door']);
  readonly connections = this.gauge('connections', 'Open connections.', ['door']);
  readonly requests = this.counter('http_requests_total', 'HTTP requests.', ['route', 'status']);
  readonly failedLogins = this.counter('failed_logins_total', 'Logins that failed.', ['limited']);
  private readonly running = this.gauge('queries_running', 'Queries that hold a slot.', []);
  private readonly waiting = this.gauge('queries_waiting', 'Queries that wait for a slot.', []);
  private readonly passes = this.counter('reconcile_total', 'Passes of the controller.', ['result']);
  private readonly passSeconds = this.histogram('reconcile_duration_seconds', 'Passes that had work to do.', []);
  private readonly lastSuccess = this.gauge(
    'reconcile_last_success_timestamp_seconds',
    'When the catalog was last known to match its origin.',
    [],
  );
  private readonly staleness = this.gauge(
    'catalog_staleness_seconds',
    'Since this replica last matched the catalog to its origin, or saw the leader alive.',
    [],
  );
  private matchedAt = Date.now();
  /** Set where replicas elect a leader. */
  leaderSeenAt: (() => number | undefined) | undefined;
  private readonly leader = this.gauge('leader', '1 if this replica reconciles.', []);
  private readonly brokenFiles = this.gauge('broken_files', 'Resource files that cannot be applied.', []);
  private readonly resources = this.gauge('resources', 'Resources in the catalog.', ['kind', 'status']);

  constructor(private readonly slots: Semaphore) {}

  /** These hooks last as long as the process, so only a process that is the server asks for them. */
  addProcessMetrics(): void {
    collectDefaultMetrics({ register: this.registry });
  }

  readonly onPass: NonNullable<ControllerOptions['onPass']> = ({ pass, isLeader, seconds }) => {
    this.leader.set(Number(isLeader));
    if (!isLeader) return;
    this.passes.inc({ result: !pass ? 'failed' : pass.worked ? 'worked' : 'unchanged' });
    if (!pass) return;
    this.lastSuccess.setToCurrentTime();
    this.matchedAt = Date.now();
    this.brokenFiles.set(pass.brokenFiles);
    if (pass.worked) this.passSeconds.observe(seconds);
  };

  /** The text of a scrape. Without a state, the counts of resources stay as they were. */
  async scrape(state: State | undefined): Promise<string> {
    this.staleness.set((Date.now() - Math.max(this.matchedAt, this.leaderSeenAt?.() ?? 0)) / 1000);
    this.running.set(this.slots.running);
    this.waiting.set(this.slots.waiting);
    if (state) this.count(state);
    return this.registry.metrics();
  }

  private count(state: State): void {
    this.resources.reset();
    for (const [key, { kind }] of state.resources) {
      this.resources.inc({ kind, status: verdictOf(state.conditions.get(key))?.type ?? 'Reconciling' });
    }
  }

  counter<L extends string>(name: string, help: string, labelNames: readonly L[]): Counter<L> {
    return new Counter({ name: `anteroom_${name}`, help, labelNames, registers: [this.registry] });
  }

  gauge<L extends string>(name: string, help: string, labelNames: readonly L[]): Gauge<L> {
    return new Gauge({ name: `anteroom_${name}`, help, labelNames, registers: [this.registry] });
  }

  private histogram<L extends string>(name: string, help: string, labelNames: readonly L[]): Histogram<L> {
    return new Histogram({ name: `anteroom_${name}`, help, labelNames, buckets: SECONDS, registers: [this.registry] });
  }
}
