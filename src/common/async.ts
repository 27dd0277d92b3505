import { setImmediate as nextTurn } from 'node:timers/promises';

/** What `work` gives, or undefined if it takes longer. The work goes on. */
export async function withTimeout<T>(work: Promise<T>, milliseconds: number): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => (timer = setTimeout(() => resolve(undefined), milliseconds)));
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}

/** Runs `work` one at a time. All who ask during a run share the next one, so nobody gets what began before they asked. */
export function coalesce<T>(work: () => Promise<T>): () => Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  let next: Promise<T> | undefined;
  return () => {
    if (next) return next;
    next = last.then(() => {
      next = undefined;
      return work();
    });
    last = next.catch(() => undefined);
    return next;
  };
}

/** Calls `listener` once `signal` is aborted, at once if it already is. Gives the function that stops listening. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (signal?.aborted) listener();
  else signal?.addEventListener('abort', listener, { once: true });
  return () => signal?.removeEventListener('abort', listener);
}

/** Stops waiting, while the work goes on. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const stopListening = onAbort(signal, () => reject(signal?.reason as Error));
    work.finally(stopListening).then(resolve, reject);
  });
}

const SLICE = { milliseconds: 4, itemsPerLook: 256 };

/** Visits each item, and lets other work have the thread every few milliseconds. */
export async function inSlices<T>(items: Iterable<T>, visit: (item: T) => void): Promise<void> {
  let [count, since] = [0, performance.now()];
  for (const item of items) {
    visit(item);
    if (++count % SLICE.itemsPerLook > 0 || performance.now() - since < SLICE.milliseconds) continue;
    await nextTurn();
    since = performance.now();
  }
}
