import { hasStatus, type Api } from './api.js';
import { GROUP } from '../resources/resource.js';

const LEASE_NAME = 'anteroom';
const STATE = `${GROUP}/state`;

interface LeaseObject {
  readonly metadata: {
    readonly resourceVersion?: string;
    readonly annotations?: Readonly<Record<string, string>>;
  };
  readonly spec?: {
    readonly holderIdentity?: string;
    readonly leaseDurationSeconds?: number;
    readonly leaseTransitions?: number;
  };
}

/** What one look at the Lease showed. */
export interface Sighting {
  /** Empty if nobody holds it. */
  readonly holder: string;
  /** It has been written since the look before. */
  readonly isRenewed: boolean;
  /** By this process's clock, from when it saw the last write. The holder's clock is never trusted. */
  readonly hasExpired: boolean;
  /** The identity of the holder's store. */
  readonly state: string | undefined;
}

/** One contender's view of the Lease. A write succeeds only if nobody else has written since the last look. */
export class Lease {
  private readonly collection: string;
  private seen: LeaseObject | undefined;
  private changedAt = 0;

  constructor(
    private readonly api: Api,
    namespace: string,
    private readonly identity: string,
    private readonly seconds: number,
  ) {
    this.collection = `/apis/coordination.k8s.io/v1/namespaces/${encodeURIComponent(namespace)}/leases`;
  }

  async look(): Promise<Sighting> {
    const lease = await this.send('GET').catch((error: unknown) => {
      if (!hasStatus(error, 404)) throw error;
      return undefined;
    });
    const isChanged = lease?.metadata.resourceVersion !== this.seen?.metadata.resourceVersion;
    const isRenewed = isChanged && this.seen !== undefined;
    if (isChanged) this.changedAt = performance.now();
    this.seen = lease;
    const age = performance.now() - this.changedAt;
    return {
      holder: lease?.spec?.holderIdentity ?? '',
      isRenewed,
      hasExpired: age > 1000 * (lease?.spec?.leaseDurationSeconds ?? this.seconds),
      state: lease?.metadata.annotations?.[STATE],
    };
  }

  /** Takes or renews the Lease. False if another wrote first. */
  async hold(state: string): Promise<boolean> {
    const { metadata, spec } = this.seen ?? {};
    const now = new Date().toISOString().replace('Z', '000Z'); // a MicroTime has exactly six decimals
    const taking = { acquireTime: now, leaseTransitions: (spec?.leaseTransitions ?? -1) + 1 };
    return this.write({
      metadata: { ...metadata, name: LEASE_NAME, annotations: { ...metadata?.annotations, [STATE]: state } },
      spec: {
        ...spec,
        ...(spec?.holderIdentity !== this.identity && taking),
        holderIdentity: this.identity,
        leaseDurationSeconds: this.seconds,
        renewTime: now,
      },
    });
  }

  /** Lets the next leader begin at once. */
  async release(): Promise<void> {
    if (this.seen?.spec?.holderIdentity !== this.identity) return;
    await this.write({ metadata: this.seen.metadata, spec: { ...this.seen.spec, holderIdentity: '' } });
  }

  private async write(lease: object): Promise<boolean> {
    try {
      this.seen = await this.send(this.seen ? 'PUT' : 'POST', lease);
      return true;
    } catch (error) {
      if (hasStatus(error, 409)) return false;
      throw error;
    }
  }

  private send(method: 'GET' | 'POST' | 'PUT', body?: object): Promise<LeaseObject> {
    const path = method === 'POST' ? this.collection : `${this.collection}/${LEASE_NAME}`;
    return this.api.json({ method, path, ...(body && { body }), milliseconds: (1000 * this.seconds) / 2 });
  }
}
