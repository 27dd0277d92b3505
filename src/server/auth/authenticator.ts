import { timingSafeEqual } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { LRUCache } from 'lru-cache';
import type { State } from '../../catalog/state.js';
import { groupBy } from '../../common/collections.js';
import type { Log } from '../../common/log.js';
import { Refusal } from '../../common/refusal.js';
import { momentOf } from '../../resources/credential.js';
import { Busy } from '../limits/busy.js';
import type { Metrics } from '../metrics.js';
import { accountOfToken, tokenHash } from './token.js';

/** Someone who has shown a token, for as long as a request or a connection lasts. */
export interface Login {
  readonly account: string;
  /** The Credential's name. */
  readonly credential: string;
  readonly expiresAt: string | null;
  /** Fires, with an `UNAUTHENTICATED` refusal as its reason, when the Credential is deleted, replaced or expires. */
  readonly signal: AbortSignal;
  /** Asks the store now, where `signal` can be a moment late. Call it before each statement of a long connection. */
  confirm(): Promise<void>;
  /** Must be called when the request or the connection ends. */
  close(): void;
}

interface Known {
  readonly account: string;
  readonly name: string;
  readonly hash: Buffer;
  readonly expires: number;
}

interface Open extends Pick<Known, 'account' | 'hash'> {
  readonly controller: AbortController;
}

const FAILURES = { most: 10, windowMs: 60_000, peers: 10_000 };
/** The store is asked, and not the controller, so that a deletion reaches the connections of every replica. */
const CHECK_EVERY_MS = 200;

const credentials = new WeakMap<State, Map<string, Known[]>>();

function credentialsOf(state: State, account: string): Known[] {
  let byAccount = credentials.get(state);
  if (!byAccount) {
    const all = [...state.resources.values()].flatMap(({ kind, account, name, spec }) => {
      if (kind !== 'Credential') return [];
      const expires = spec.expires_at === undefined ? Infinity : (momentOf(spec.expires_at) ?? 0);
      return [{ account, name, hash: Buffer.from(spec.token_sha256, 'hex'), expires }];
    });
    credentials.set(state, (byAccount = groupBy(all, (known) => known.account)));
  }
  return byAccount.get(account) ?? [];
}

function match(state: State, { account, hash }: Pick<Known, 'account' | 'hash'>): Known | undefined {
  const same = credentialsOf(state, account).filter((known) => timingSafeEqual(known.hash, hash));
  return same.find(({ expires }) => expires > Date.now());
}

/** One answer for every bad token, so that none tells whether an account or a Credential exists. */
function unauthenticated(message = 'The token is missing, unknown or expired.'): Refusal {
  return new Refusal('UNAUTHENTICATED', message, 'Make one with `anteroom token create`, and apply its Credential.');
}

/** The answer to a bad token, from an address whose logins keep failing. */
export class TooManyFailures extends Busy {
  constructor() {
    super(`More than ${FAILURES.most} logins from this address failed within a minute.`, 'Check the token.');
  }
}

export class Authenticator {
  private readonly open = new Set<Open>();
  private readonly failures = new LRUCache<string, { count: number }>({ max: FAILURES.peers, ttl: FAILURES.windowMs });
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly state: () => Promise<State>,
    private readonly log: Log,
    private readonly metrics: Metrics,
  ) {}

  /**
   * `peer` is the client's IP address. With `claimed`, the token must be that account's. Throws `UNAUTHENTICATED`, or
   * `Busy` once the peer has failed too often. A right token always passes: a token cannot be guessed, and behind a
   * proxy one client's failures would lock out all the others.
   */
  async authenticate(token: string, peer: string, claimed?: string): Promise<Login> {
    const account = accountOfToken(token);
    const hash = Buffer.from(tokenHash(token), 'hex');
    const isPlausible = account !== undefined && (claimed ?? account) === account;
    const known = isPlausible ? match(await this.state(), { account, hash }) : undefined;
    if (!known) throw this.failed(peer);

    const entry = { account: known.account, hash, controller: new AbortController() };
    const { signal } = entry.controller;
    setMaxListeners(0, signal);
    this.open.add(entry);
    this.schedule();
    return {
      account: known.account,
      credential: known.name,
      expiresAt: known.expires === Infinity ? null : new Date(known.expires).toISOString(),
      signal,
      confirm: async () => {
        this.check(await this.state(), entry);
        signal.throwIfAborted();
      },
      close: () => void this.open.delete(entry),
    };
  }

  private check(state: State, entry: Open): void {
    if (match(state, entry)) return;
    this.open.delete(entry);
    entry.controller.abort(unauthenticated('The token has expired, or its Credential was removed.'));
  }

  /** A store that cannot be asked ends no login: it refuses every query by itself. */
  private schedule(): void {
    const checkAll = async (): Promise<void> => {
      const entries = [...this.open];
      const state = entries.length > 0 ? await this.state().catch(() => undefined) : undefined;
      if (state) for (const entry of entries) this.check(state, entry);
      this.timer = undefined;
      if (this.open.size > 0) this.schedule();
    };
    this.timer ??= setTimeout(() => void checkAll(), CHECK_EVERY_MS).unref();
  }

  private failed(peer: string): Refusal {
    const failures = this.failures.get(peer) ?? { count: 0 };
    if (++failures.count === 1) this.failures.set(peer, failures);
    const isLimited = failures.count > FAILURES.most;
    this.metrics.failedLogins.inc({ limited: String(isLimited) });
    if (!isLimited) this.log.warn('A login failed', { peer });
    else if (failures.count === FAILURES.most + 1) this.log.warn('Logins keep failing, and are now limited', { peer });
    return isLimited ? new TooManyFailures() : unauthenticated();
  }
}
