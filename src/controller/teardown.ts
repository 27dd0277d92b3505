import { nextPhase, type MemberStatus } from '../catalog/member-status.js';
import { withTimeout } from '../common/async.js';
import { messageOf } from '../common/errors.js';
import type { Store } from '../store/store.js';

/**
 * The work of `LOCAL_DROP_PENDING`, which a crash can make run twice. `LEAVING` and `DROPPING` have none: access ended with
 * the commit that began them, and each running query sees that for itself, in whichever process it runs.
 */
export interface TeardownSteps {
  dropViews(memberStatus: MemberStatus): Promise<void>;
}

export interface Teardown {
  /** Each phase that it was in during this call, the present one last. */
  readonly passed: readonly MemberStatus[];
  /** Why it has not ended. The next call takes it up again. */
  readonly stuck?: string;
}

const PATIENCE_MILLISECONDS = 30_000;

/**
 * Carries every leaving, removal and teardown through its phases. Each phase is stored before the next begins, and each
 * teardown goes by itself, so one that hangs holds up no other.
 */
export async function finishTeardowns(
  store: Store,
  steps: TeardownSteps,
  patience = PATIENCE_MILLISECONDS,
): Promise<Teardown[]> {
  // One write at a time: any number may be ready at once, and a wait for the store's connection has a time limit.
  let writing: Promise<unknown> = Promise.resolve();
  const advance = (from: MemberStatus, to: MemberStatus): Promise<boolean> => {
    const write = writing.then(() => store.advance(from, to));
    writing = write.catch(() => undefined);
    return write;
  };

  async function finish(first: MemberStatus): Promise<Teardown> {
    const passed = [first];
    let memberStatus = first;
    try {
      for (let phase = nextPhase(memberStatus); phase; phase = nextPhase(memberStatus)) {
        if (memberStatus.phase === 'LOCAL_DROP_PENDING') {
          const done = steps.dropViews(memberStatus).then(() => true);
          if (!(await withTimeout(done, patience)))
            return { passed, stuck: `it did not finish in ${patience / 1000} s` };
        }
        const next = { ...memberStatus, phase, since: new Date().toISOString() };
        if (!(await advance(memberStatus, next))) break;
        memberStatus = next;
        passed.push(next);
      }
      return { passed };
    } catch (error) {
      return { passed, stuck: messageOf(error) };
    }
  }

  const { memberStatuses } = await store.load();
  return Promise.all([...memberStatuses.values()].filter(nextPhase).map(finish));
}
