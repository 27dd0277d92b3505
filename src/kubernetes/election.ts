import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../common/errors.js';
import type { Log } from '../common/log.js';
import type { Api } from './api.js';
import type { Store } from '../store/store.js';
import type { Leadership } from '../controller/loop.js';
import { Lease } from './lease.js';

export interface ElectionOptions {
  readonly api: Api;
  readonly store: Store;
  readonly namespace: string;
  /** How long a leader that has gone quiet is waited for. */
  readonly seconds: number;
  readonly log: Log;
}

const ROUNDS_A_LEASE = 6;
const LOOK_MILLISECONDS = 500;

/**
 * The Lease chooses the leader, and the store's term fences it. A contender reads the term, then writes the Lease, then
 * begins the next term only if the term is still the one that it read. So one that slept between those steps cannot
 * depose its successor, and nothing depends on a clock, or on the Lease outliving the store.
 */
export class Election implements Leadership {
  readonly identity = `${hostname()}_${randomBytes(4).toString('hex')}`;
  /** When another replica was last seen to renew the Lease. */
  leaderSeenAt: number | undefined;
  private readonly lease: Lease;
  private leaderTerm: { readonly term: number; readonly store: Store } | undefined;
  private leadsUntil = 0;
  private trouble: string | undefined;

  constructor(private readonly options: ElectionOptions) {
    this.lease = new Lease(options.api, options.namespace, this.identity, options.seconds);
  }

  leadersStore(): Store | undefined {
    return performance.now() < this.leadsUntil ? this.leaderTerm?.store : undefined;
  }

  watch(onChange: () => void): () => Promise<void> {
    const { seconds, log } = this.options;
    const stopping = new AbortController();
    const campaign = async (): Promise<void> => {
      for (let was = this.leadersStore(); !stopping.signal.aborted;) {
        const before = this.leadersStore();
        await this.round();
        const is = this.leadersStore();
        if (was && !is) log.info('This replica no longer leads');
        if (is !== was || is !== before) onChange();
        was = is;
        await sleep((1000 * seconds) / ROUNDS_A_LEASE, undefined, stopping).catch(() => undefined);
      }
    };
    const running = campaign();
    return async () => {
      stopping.abort();
      await running;
      this.leadsUntil = 0;
      await this.lease.release().catch(() => undefined);
    };
  }

  /**
   * Resolves once this replica leads, another is seen alive, or there is no way to tell. Until then the stored catalog may
   * grant what was taken away after the last leader died.
   */
  async findLeader(): Promise<void> {
    for (let looks = 0; ; looks++) {
      await this.round();
      if (this.leaderTerm || this.leaderSeenAt !== undefined || this.trouble !== undefined) return;
      if (looks === 0) this.options.log.info('Waiting to hear from the leader, or for its Lease to expire');
      await sleep(LOOK_MILLISECONDS);
    }
  }

  /** One try to take or keep the lead. It never throws. */
  async round(): Promise<void> {
    try {
      await this.contend();
      this.trouble = undefined;
    } catch (error) {
      if (this.trouble !== messageOf(error)) this.options.log.warn(`The election is held up: ${messageOf(error)}`);
      this.trouble = messageOf(error);
    }
  }

  /** A replica that cannot read the store does not renew, so that one that can takes over. */
  private async contend(): Promise<void> {
    const { store, seconds, log } = this.options;
    const began = performance.now();
    const { term, identity: state } = await store.rule();
    const sighting = await this.lease.look();
    if (sighting.holder !== '' && sighting.holder !== this.identity && !sighting.hasExpired) {
      this.leadsUntil = 0;
      if (sighting.isRenewed) this.leaderSeenAt = Date.now();
      const isApart = sighting.state !== state;
      if (isApart && !store.isAbandoned)
        log.error(`The leader ${sighting.holder} has another --state, so this replica refuses queries`);
      store.isAbandoned = isApart;
      return;
    }
    const holds = await this.lease.hold(state);
    if (!holds || this.leaderTerm?.term !== term) this.leadsUntil = 0;
    if (!holds) return;
    if (this.leaderTerm?.term !== term) {
      if (!(await store.beginTerm(term))) return;
      this.leaderTerm = { term: term + 1, store: store.during(term + 1) };
      log.info('This replica now leads', { term: term + 1, identity: this.identity });
    }
    store.isAbandoned = false;
    this.leadsUntil = began + (2000 * seconds) / 3;
  }
}
