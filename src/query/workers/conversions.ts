import { setMaxListeners } from 'node:events';
import type { Source } from '../../catalog/dataset.js';
import { Refusal } from '../../common/refusal.js';
import { OverMemory } from '../../sources/errors.js';
import type { SecretReader } from '../../sources/remote/secrets.js';
import { SourceError } from '../../sources/source.js';
import type { Owner, WorkerPool } from './pool.js';
import { answerOf } from './worker.js';

const TOGETHER = Symbol('conversions');
const ALONE = Symbol('one conversion');

function cutShort({ code }: Refusal): SourceError {
  return code === 'LIMIT_EXCEEDED'
    ? new OverMemory()
    : new SourceError('The process that read the data ended.', 'It will be tried again.', 'transient');
}

/**
 * Converts sources in a worker that runs no query meanwhile. All share one, since a server may start with hundreds. If that
 * one ends, each of its sources is tried again in a worker of its own, in turn, so that only the cause fails.
 */
export class WorkerConversions {
  private readonly closing = new AbortController();
  /** The sources that were being read when a worker ended, until they have been read. */
  private readonly suspects = new Set<string>();
  private lastAlone: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly pool: WorkerPool,
    private readonly secrets: SecretReader | undefined,
  ) {
    setMaxListeners(0, this.closing.signal);
  }

  /** Throws `SourceError`. */
  async convert(source: Source, dataRoot: string): Promise<void> {
    const key = `${source.account}/${source.name}`;
    const remote = source.location.s3 ?? source.location.postgres;
    const secret = remote && (await this.secrets?.read(source.account, remote.secret));
    const convertIn = async (owner: Owner): Promise<void> =>
      answerOf(this.pool.workerOf(owner), this.closing.signal, (calls, id) =>
        calls.convert(id, source, dataRoot, secret),
      );
    try {
      if (!this.suspects.has(key)) return await convertIn(TOGETHER);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.suspects.add(key);
    }
    const alone = this.lastAlone.then(() => convertIn(ALONE));
    this.lastAlone = alone.catch(() => undefined);
    await alone.catch((error: unknown) =>
      Promise.reject(error instanceof Refusal ? cutShort(error) : (error as Error)),
    );
    this.suspects.delete(key);
  }

  close(): void {
    this.closing.abort();
  }
}
