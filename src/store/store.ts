import type { Knex } from 'knex';
import type { Access, AccessReader } from '../catalog/access.js';
import { agreementKey, memberKey } from '../catalog/catalog.js';
import type { Change } from '../catalog/diff.js';
import type { LoggedAccessChange } from '../catalog/history.js';
import type { MemberStatus } from '../catalog/member-status.js';
import type { Staleness, State, StateAtRevision } from '../catalog/state.js';
import { assertDefined } from '../common/errors.js';
import type { OperatorSettings } from '../common/operator-settings.js';
import { readAccessChanges } from './access-changes.js';
import type { AuditWriter } from './audit-log.js';
import { AuditRecords } from './audit-records.js';
import { auditWriter } from './audit-writer.js';
import { changedEntries, SECTIONS, stateOf, writeEntries, type Entry } from './entries.js';
import { isSqlite, withDriver } from './sqlite-driver.js';
import { CHANGES, chunks, COMMITS, ENTRIES, HEAD, SETTINGS } from './tables.js';
import { unavailable } from './unavailable.js';

export interface StoredState extends StateAtRevision {
  /** Counts every write, of status too. */
  readonly serial: number;
  readonly dataRoot: string;
}

export interface Commit {
  readonly state: State;
  /** What `diffCatalogs` finds. They are logged, and any of them makes a new revision. */
  readonly changes: readonly Change[];
  readonly dataRoot: string;
  /** The origin's name for the revision. Without it, revisions are numbered. */
  readonly revision?: string | undefined;
}

/** PostgreSQL gives a bigint as text. */
interface Head {
  readonly serial: number | string;
  readonly revision_serial: number | string;
  readonly revision: string;
  readonly data_root: string;
  /** JSON. */
  readonly stale: string | null;
}

interface Rule {
  readonly term: number;
  readonly identity: string;
}

/** Another leader has begun a term, so this one wrote nothing. */
export class Deposed extends Error {
  override readonly name = 'Deposed';

  constructor() {
    super('Another replica has become the leader.');
  }
}

/** The truth that all processes share: the catalog, its history and the audit log. */
export class Store implements AccessReader {
  readonly audit: AuditWriter;
  readonly auditRecords: AuditRecords;
  /** The leader writes to another state, so this one is out of date, and every read of it is refused. */
  isAbandoned = false;
  private readonly accessByAccount = new Map<string, { readonly revisionSerial: number; readonly access: Access }>();
  private loaded: StoredState | undefined;

  constructor(
    private readonly db: Knex,
    private readonly fence?: number,
  ) {
    this.audit = auditWriter(db);
    this.auditRecords = new AuditRecords(db);
  }

  async accessOf(account: string): Promise<Access> {
    const known = this.accessByAccount.get(account);
    if (known && known.revisionSerial === Number((await this.head()).revision_serial)) return known.access;
    const { head, state } = await this.read({ section: SECTIONS.participations, account });
    const revisionSerial = Number(head.revision_serial);
    const latest = this.accessByAccount.get(account);
    if (latest?.revisionSerial === revisionSerial) return latest.access;
    const access = {
      account,
      revision: head.revision,
      dataRoot: head.data_root,
      participations: [...state.participations.values()],
    };
    this.accessByAccount.set(account, { revisionSerial, access });
    return access;
  }

  /** What the operator gave the last `apply`. */
  async settings(): Promise<OperatorSettings> {
    const row = await this.db(SETTINGS).where({ name: 'operator' }).first<{ value: string } | undefined>('value');
    return JSON.parse(row?.value ?? '{}') as OperatorSettings;
  }

  async saveSettings(settings: OperatorSettings): Promise<void> {
    const value = JSON.stringify(settings);
    if (value === JSON.stringify(await this.settings())) return;
    await this.db(SETTINGS).insert({ name: 'operator', value }).onConflict('name').merge();
  }

  /** The whole state, as of now. */
  async load(): Promise<StoredState> {
    const known = this.loaded;
    if (known && known.serial === Number((await this.head()).serial)) return known;
    const { head, state } = await this.read({});
    const stale = head.stale === null ? undefined : (JSON.parse(head.stale) as Staleness);
    this.loaded = { ...state, serial: Number(head.serial), revision: head.revision, dataRoot: head.data_root, stale };
    return this.loaded;
  }

  /**
   * Writes what differs from `base`, in one transaction; with no difference it writes nothing. Gives undefined, and
   * writes nothing, if the state is no longer `base`.
   */
  async commit(base: StoredState, { state, changes, dataRoot, revision }: Commit): Promise<StoredState | undefined> {
    const entries = changedEntries(base, state);
    const revises =
      changes.length > 0 ||
      dataRoot !== base.dataRoot ||
      (revision ?? base.revision) !== base.revision ||
      entries.some(({ section }) => section === SECTIONS.participations);
    if (!revises && entries.length === 0) {
      await this.checkFence(this.db);
      return Number((await this.head()).serial) === base.serial ? base : undefined;
    }

    const serial = base.serial + 1;
    const next = {
      ...state,
      serial,
      dataRoot,
      stale: undefined,
      revision: revises ? (revision ?? String(serial)) : base.revision,
    };
    const done = await this.db.transaction(async (transaction) => {
      const head = {
        serial,
        stale: null,
        ...(revises && { revision_serial: serial, revision: next.revision, data_root: dataRoot }),
      };
      const updated = await transaction(HEAD).where({ serial: base.serial }).update(head);
      await this.checkFence(transaction);
      if (updated === 0) return false;
      await writeEntries(transaction, entries);
      if (revises) await logChanges(transaction, serial, next.revision, changes);
      return true;
    });
    if (done) this.loaded = next;
    return done ? next : undefined;
  }

  /** Records why the origin cannot be followed or, with no cause, that it can. A commit also clears it. */
  async noteStaleness(cause: string | undefined): Promise<void> {
    const { stale } = await this.load();
    if (stale?.cause === cause) return;
    const value =
      cause === undefined ? null : JSON.stringify({ cause, since: stale?.since ?? new Date().toISOString() });
    await this.db.transaction(async (transaction) => {
      await transaction(HEAD).update({ stale: value }).increment('serial');
      await this.checkFence(transaction);
    });
  }

  /** Replaces one member status, unless it is no longer `from`. The revision stays. */
  async advance(from: MemberStatus, to: MemberStatus): Promise<boolean> {
    const row = {
      section: SECTIONS.memberStatuses,
      key: memberKey(from.account, from.collaboration),
      value: JSON.stringify(from),
    };
    return this.db.transaction(async (transaction) => {
      await transaction(HEAD).increment('serial'); // first, so that all writers lock in one order
      await this.checkFence(transaction);
      return (
        (await transaction(ENTRIES)
          .where(row)
          .update({ value: JSON.stringify(to) })) > 0
      );
    });
  }

  /** `term` counts the elections of a leader, and `identity` tells this state from any other. */
  async rule(): Promise<Rule> {
    return assertDefined(await this.db(HEAD).first<Rule | undefined>('term', 'identity'), "the state's head");
  }

  /** Begins the term after `last`, and so deposes every earlier leader. False if another already has. */
  async beginTerm(last: number): Promise<boolean> {
    return (await this.db(HEAD).where({ term: last }).increment('term')) > 0;
  }

  /** This store as one term's leader writes to it: once another term begins, every write throws `Deposed`. */
  during(term: number): Store {
    return new Store(this.db, term);
  }

  accessChanges(): Promise<LoggedAccessChange[]> {
    return readAccessChanges(this.db);
  }

  async close(): Promise<void> {
    await this.db.destroy();
  }

  /** In a transaction that has updated the head, the answer holds until it ends. */
  private async checkFence(db: Knex): Promise<void> {
    if (this.fence !== undefined && !(await db(HEAD).where({ term: this.fence }).first('id'))) throw new Deposed();
  }

  private checkKept(): void {
    if (this.isAbandoned) unavailable(new Error('the leader keeps another state'));
  }

  private async head(): Promise<Head> {
    this.checkKept();
    const reading = isSqlite(this.db)
      ? withDriver(this.db, (connection) => connection.prepare<[], Head>(`SELECT * FROM ${HEAD}`).get())
      : this.db(HEAD).first<Head | undefined>();
    return assertDefined(await reading.catch(unavailable), "the state's head");
  }

  /** One statement, so that head and entries are of one moment at any isolation level. */
  private async read(filter: Record<string, string>): Promise<{ head: Head; state: State }> {
    this.checkKept();
    const rows = await this.db(HEAD)
      .leftJoin(ENTRIES, (join) => {
        join.onVal('id', 1);
        for (const [column, value] of Object.entries(filter)) join.andOnVal(column, value);
      })
      .select<(Head & Entry)[]>(
        'serial',
        'revision_serial',
        'revision',
        'data_root',
        'stale',
        'section',
        'key',
        'value',
      )
      .catch(unavailable);
    return { head: assertDefined(rows[0], "the state's head"), state: stateOf(rows) };
  }
}

async function logChanges(db: Knex, serial: number, revision: string, changes: readonly Change[]): Promise<void> {
  await db(COMMITS).insert({ serial, revision, committed_at: new Date().toISOString() });
  const rows = changes.map((change, ordinal) => {
    const { subject, action, key, account, value } = change;
    const collaboration = change.subject === 'resource' ? null : agreementKey(change.collaboration);
    return { serial, ordinal, subject, action, key, account, collaboration, value: JSON.stringify(value) };
  });
  for (const some of chunks(rows)) await db(CHANGES).insert(some);
}
