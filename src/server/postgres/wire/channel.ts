import type { Socket } from 'node:net';
import { Framer, type Expectation, type Frame } from './framer.js';

/** Past this many unread bytes the socket is paused, so a client cannot fill memory by sending ahead. */
const MAX_UNREAD_BYTES = 256 * 1024;
const MAX_UNSENT_BYTES = 64 * 1024;
/** How long a peer has to read our last words. */
const LINGER_MS = 1000;

/** Messages over a socket, with back-pressure both ways. It reads while a query runs, to see the client hang up. */
export class Channel {
  private readonly framer = new Framer();
  private readonly ending = new AbortController();
  private unsent: Buffer[] = [];
  private unsentBytes = 0;
  private wake: (() => void) | undefined;
  private detach: () => void;

  constructor(private socket: Socket) {
    this.detach = this.attach();
  }

  /** Fires when either side ends the connection. */
  get closed(): AbortSignal {
    return this.ending.signal;
  }

  get hasUnreadBytes(): boolean {
    return this.framer.size > 0;
  }

  /** Goes on over the socket that `wrap` makes of the present one. */
  upgrade(wrap: (socket: Socket) => Socket): void {
    this.write();
    this.detach();
    this.socket = wrap(this.socket);
    this.detach = this.attach();
  }

  /** Undefined once the connection is closed. What is queued is sent before any wait. */
  async read(expectation: Expectation): Promise<Frame | undefined> {
    while (!this.closed.aborted) {
      const frame = this.framer.next(expectation);
      if (frame) return frame;
      this.write();
      this.socket.resume();
      await this.event();
    }
    return undefined;
  }

  send(...messages: readonly Buffer[]): void {
    for (const message of messages) {
      this.unsent.push(message);
      this.unsentBytes += message.length;
    }
  }

  /** Whether enough is queued that the sender must `flush` before it makes more. */
  get isFull(): boolean {
    return this.unsentBytes >= MAX_UNSENT_BYTES || this.socket.writableNeedDrain;
  }

  /** Sends what is queued, and waits for a slow reader, until `signal` fires. */
  async flush(signal?: AbortSignal): Promise<void> {
    this.write();
    signal?.addEventListener('abort', this.rouse);
    while (this.socket.writableNeedDrain && !this.closed.aborted && !signal?.aborted) await this.event();
    signal?.removeEventListener('abort', this.rouse);
  }

  close(...lastWords: readonly Buffer[]): void {
    if (this.closed.aborted) return;
    this.send(...lastWords);
    this.write();
    this.ending.abort();
    const { socket } = this;
    // Closing with bytes unread would reset the connection, and the peer might never see why.
    socket.end().resume();
    const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
    socket.once('close', () => clearTimeout(timer));
    this.rouse();
  }

  destroy(): void {
    this.close();
    this.socket.destroy();
  }

  private write(): void {
    if (this.unsent.length > 0 && !this.closed.aborted) this.socket.write(Buffer.concat(this.unsent));
    this.unsent = [];
    this.unsentBytes = 0;
  }

  private event(): Promise<void> {
    return new Promise((resolve) => (this.wake = resolve));
  }

  private readonly rouse = (): void => this.wake?.();

  private attach(): () => void {
    const { socket } = this;
    const onData = (chunk: Buffer): void => {
      if (this.closed.aborted) return;
      this.framer.push(chunk);
      if (this.framer.size > MAX_UNREAD_BYTES) socket.pause();
      this.rouse();
    };
    const onEnd = (): void => this.close();
    socket.on('data', onData).on('drain', this.rouse).on('end', onEnd).on('close', onEnd);
    socket.on('error', () => this.destroy());
    return () => void socket.off('data', onData).off('drain', this.rouse);
  }
}
