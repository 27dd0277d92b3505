import { setTimeout as sleep } from 'node:timers/promises';

/** In characters: what never waits, what an account may send at once, and what it may send a second after that. */
const RATE_LIMIT = { small: 8000, burst: 3_000_000, perSecond: 2_000_000 };

/** Resolves when it is the turn of an account's request of so many characters. Throws the signal's reason. */
export type RateLimiter = (account: string, characters: number, signal: AbortSignal) => Promise<void>;

/**
 * A listener decodes a request before any limit on concurrency sees it, on the thread that answers everyone. So an
 * account's long requests are spaced out by their length.
 */
export function createRateLimiter({ small, burst, perSecond } = RATE_LIMIT): RateLimiter {
  const millisecondsFor = (characters: number): number => (characters * 1000) / perSecond;
  /** When each account will have paid for all that it has sent. */
  const paidAt = new Map<string, number>();
  return async (account, characters, signal) => {
    if (characters <= small) return;
    const now = performance.now();
    const owedUntil = Math.max(now, paidAt.get(account) ?? 0);
    paidAt.set(account, owedUntil + millisecondsFor(characters));
    const wait = owedUntil - now - millisecondsFor(burst);
    if (wait <= 0) return;
    await sleep(wait, undefined, { signal, ref: false }).catch(() => {
      paidAt.set(account, (paidAt.get(account) ?? 0) - millisecondsFor(characters));
      signal.throwIfAborted();
    });
  };
}
