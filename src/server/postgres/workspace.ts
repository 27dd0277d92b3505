import { Refusal } from '../../common/refusal.js';
import type { Column } from '../../common/table.js';
import { SqlStateRefusal } from './errors.js';
import type { Result } from './result.js';
import type { BoundValue } from './types/values.js';
import type { Formats } from './wire/frontend.js';

export interface Prepared {
  readonly sql: string;
  readonly oids: readonly number[];
  /** The columns that the client was last told of. */
  described?: readonly Column[] | undefined;
}

/** A statement with its values, or a cursor. */
export interface Portal {
  readonly statement: Prepared;
  readonly values: readonly BoundValue[];
  readonly formats: Formats;
  /** The bytes that its values came in. */
  readonly size: number;
  /** Whether it outlasts its transaction. */
  readonly holds?: boolean;
  /** Set once it has started. */
  result?: Result;
}

const MAX = { statements: 1000, portals: 32, bytes: 8_000_000 };

function sizeOf({ sql, oids }: Prepared): number {
  return sql.length + 8 * oids.length;
}

/** What one connection keeps between messages, within bounds. The empty name is the one that each new one replaces. */
export class Workspace {
  inTransaction = false;
  private readonly statements = new Map<string, Prepared>();
  private readonly portals = new Map<string, Portal>();

  /** Whether a client is part of the way through some rows. */
  get hasRowsWaiting(): boolean {
    return [...this.portals.values()].some(({ result }) => result?.columns && !result.isOver);
  }

  statement(name: string): Prepared {
    const statement = this.statements.get(name);
    if (statement) return statement;
    const message = `There is no prepared statement "${name.slice(0, 100)}".`;
    throw new SqlStateRefusal('26000', 'INVALID_ARGUMENT', message, 'Prepare it again.');
  }

  portal(name: string): Portal {
    const portal = this.portals.get(name);
    if (portal) return portal;
    const hint = 'A portal or cursor ends with its transaction: open it after BEGIN.';
    throw new SqlStateRefusal('34000', 'INVALID_ARGUMENT', `There is no portal "${name.slice(0, 100)}".`, hint);
  }

  prepare(name: string, statement: Prepared): void {
    if (name === '') this.statements.delete(name);
    if (this.statements.has(name)) throw taken('42P05', 'prepared statement');
    this.checkRoom(this.statements.size < MAX.statements, name.length + sizeOf(statement));
    this.statements.set(name, statement);
  }

  async open(name: string, portal: Portal): Promise<void> {
    if (name === '') await this.close(name);
    if (this.portals.has(name)) throw taken('42P03', 'portal');
    this.checkRoom(this.portals.size < MAX.portals, name.length + portal.size + sizeOf(portal.statement));
    this.portals.set(name, portal);
  }

  /** With no name, all. */
  deallocate(name: string | undefined): void {
    if (name === undefined) this.statements.clear();
    else this.statements.delete(name);
  }

  /** With no name, all. */
  async close(name: string | undefined, keep: (portal: Portal) => boolean = () => false): Promise<void> {
    for (const [one, portal] of this.portals) {
      if ((name ?? one) !== one || keep(portal)) continue;
      this.portals.delete(one);
      await portal.result?.close();
    }
  }

  endTransaction(): Promise<void> {
    this.inTransaction = false;
    return this.close(undefined, ({ holds }) => holds === true);
  }

  /** A query that has more to give holds one of the account's slots, so one too many would wait for its own connection. */
  checkRunning(running: number): void {
    if ([...this.portals.values()].filter(({ result }) => result?.isRunning).length < running) return;
    const message = `A connection is limited to ${running} large results that are partly read.`;
    throw new Refusal('LIMIT_EXCEEDED', message, 'Read one to its end, or close it.');
  }

  cancelAll(reason: unknown): void {
    for (const { result } of this.portals.values()) result?.controller.abort(reason);
  }

  private checkRoom(hasPlace: boolean, wanted: number): void {
    let size = wanted;
    for (const [name, statement] of this.statements) size += name.length + sizeOf(statement);
    for (const [name, portal] of this.portals) size += name.length + portal.size + sizeOf(portal.statement);
    if (hasPlace && size <= MAX.bytes) return;
    const message = `A connection is limited to ${MAX.statements} prepared statements, ${MAX.portals} portals and ${MAX.bytes} bytes of them.`;
    throw new Refusal('LIMIT_EXCEEDED', message, 'Close those that you no longer need.');
  }
}

function taken(sqlState: string, what: string): Refusal {
  return new SqlStateRefusal(sqlState, 'INVALID_ARGUMENT', `A ${what} of that name exists.`, 'Close it first.');
}
