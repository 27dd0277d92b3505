import { setImmediate as nextTurn } from 'node:timers/promises';
import { onAbort } from '../../common/async.js';
import { Refusal } from '../../common/refusal.js';
import type { ServerContext } from '../context.js';
import { Executor } from './portal-runner.js';
import { cancelled, refusalFor, shuttingDown } from './errors.js';
import type { Interpreter } from './interpreter.js';
import { Requests } from './requests.js';
import { errorResponse, parameterStatus, readyForQuery } from './wire/backend.js';
import type { Channel } from './wire/channel.js';
import type { Frame } from './wire/framer.js';
import { MESSAGE_TYPES, readMessage } from './wire/frontend.js';

/** Query, FunctionCall and Sync: after each the client waits for ReadyForQuery. */
const ENDS_EXCHANGE = 'QFS';
/** Room in a message for names and types, beside the longest SQL. */
const SPARE_BYTES = 65_536;

/** A connection from its login to its end. */
export class ClientConnection {
  private readonly requests: Requests;
  /** Whether the client has been told ReadyForQuery, and has sent nothing since. */
  private isIdle = false;
  /** After a refusal in an extended query, all up to its Sync is passed over. */
  private isSkipping = false;

  constructor(
    private readonly context: ServerContext,
    private readonly channel: Channel,
    private readonly interpreter: Interpreter,
  ) {
    this.requests = new Requests(channel, interpreter, new Executor(channel, interpreter));
  }

  cancel(): void {
    this.requests.cancel();
  }

  /** Resolves once the connection has ended and its queries are freed. Throws if the client breaks the framing. */
  async serve(): Promise<void> {
    const { channel, context, interpreter } = this;
    const { signal } = interpreter.identity.login;
    const expectation = { types: MESSAGE_TYPES, mostBytes: context.limits.sqlBytes + SPARE_BYTES, skipsLonger: true };
    const listeners = [
      onAbort(channel.closed, () => this.stopWork(cancelled())),
      onAbort(signal, () => this.end(refusalFor(signal.reason, context.log))),
      onAbort(context.draining, () => this.leaveIfDrained()),
    ];
    try {
      await this.ready();
      for (let frame; (frame = await channel.read(expectation)) && frame.type !== 'X';) {
        this.isIdle = false;
        await this.receive(frame, expectation.mostBytes);
        // A client that sends ahead must neither pile up answers nor keep others from their turn.
        if (channel.isFull || frame.type === 'H') await channel.flush();
        if (channel.hasUnreadBytes) await nextTurn();
      }
    } finally {
      for (const stopListening of listeners) stopListening();
      await interpreter.workspace.close(undefined);
    }
  }

  private async receive({ type, body }: Frame, mostBytes: number): Promise<void> {
    if (this.isSkipping && type !== 'S') return;
    try {
      if (!body) throw await this.tooLong(type, mostBytes);
      await this.requests.awaitTurn(body.length);
      await this.requests.answer(readMessage(type, body));
    } catch (error) {
      this.channel.send(errorResponse(refusalFor(error, this.context.log), 'ERROR', this.requests.sql));
      this.isSkipping = true;
      await this.channel.flush();
    }
    if (ENDS_EXCHANGE.includes(type)) await this.ready();
  }

  private async tooLong(type: string, mostBytes: number): Promise<Refusal> {
    const message = `The message is longer than the limit of ${mostBytes} bytes.`;
    const refusal = new Refusal(
      'LIMIT_EXCEEDED',
      message,
      'Shorten it. Join long lists of values as a local offering.',
    );
    if ('QPB'.includes(type)) await this.interpreter.auditRefusal('', refusal);
    return refusal;
  }

  private async ready(): Promise<void> {
    const { workspace, settings } = this.interpreter;
    if (!workspace.inTransaction) await workspace.endTransaction();
    for (const [name, value] of settings.changes()) this.channel.send(parameterStatus(name, value));
    this.channel.send(readyForQuery(workspace.inTransaction));
    this.isSkipping = false;
    this.isIdle = true;
    await this.channel.flush();
    this.leaveIfDrained();
  }

  /** A client that is part of the way through a cursor may finish it. */
  private leaveIfDrained(): void {
    const isDone = this.isIdle && !this.channel.isFull && !this.interpreter.workspace.hasRowsWaiting;
    if (isDone && this.context.draining.aborted) this.end(shuttingDown());
  }

  private end(reason: Refusal): void {
    this.stopWork(reason);
    this.channel.close(errorResponse(reason, 'FATAL'));
  }

  private stopWork(reason: Refusal): void {
    this.requests.cancel(reason);
    this.interpreter.workspace.cancelAll(reason);
  }
}
