import { onAbort } from '../../common/async.js';
import { Busy } from './busy.js';

export interface Concurrency {
  /** For each account. */
  readonly running: number;
  readonly waiting: number;
  /** For all accounts together. Each running query holds one of the process's threads. */
  readonly total: number;
}

interface Lane {
  running: number;
  readonly queue: Set<() => void>;
}

/** Decides whose query runs next. Within an account the oldest goes first, and among accounts the one that runs fewest. */
export class Semaphore {
  running = 0;
  waiting = 0;
  private readonly lanes = new Map<string, Lane>();

  constructor(private readonly limits: Concurrency) {}

  /** Waits for a slot, and gives the function that frees it. Throws `Busy`, or the signal's reason. */
  async take(name: string, signal: AbortSignal): Promise<() => void> {
    signal.throwIfAborted();
    const { running, waiting, total } = this.limits;
    const lane = this.lanes.get(name) ?? { running: 0, queue: new Set() };
    if ((lane.running >= running || this.running >= total) && lane.queue.size >= waiting) {
      const message = `This account is at its limit of ${running} running and ${waiting} waiting queries.`;
      throw new Busy(message, 'Wait for some to finish, or cancel them.');
    }
    this.lanes.set(name, lane);
    const admitted = await new Promise<boolean>((resolve) => {
      const admit = (): void => {
        stopListening();
        resolve(true);
      };
      const stopListening = onAbort(signal, () => {
        lane.queue.delete(admit);
        this.waiting--;
        resolve(false);
      });
      lane.queue.add(admit);
      this.waiting++;
      this.dispatch();
    });
    if (!admitted) throw signal.reason;
    let isHeld = true;
    return () => {
      if (!isHeld) return;
      isHeld = false;
      lane.running--;
      this.running--;
      this.dispatch();
    };
  }

  private dispatch(): void {
    while (this.running < this.limits.total) {
      let next: [string, Lane] | undefined;
      for (const [name, lane] of this.lanes) {
        if (lane.queue.size === 0 && lane.running === 0) this.lanes.delete(name);
        else if (lane.queue.size > 0 && lane.running < (next?.[1].running ?? this.limits.running)) next = [name, lane];
      }
      const [admit] = next?.[1].queue ?? [];
      if (!next || !admit) return;
      const [name, lane] = next;
      lane.queue.delete(admit);
      lane.running++;
      this.running++;
      this.waiting--;
      // To the back, so that accounts that run equally many take turns.
      this.lanes.delete(name);
      this.lanes.set(name, lane);
      admit();
    }
  }
}
