import { Engine } from '../engines/duckdb/engine.js';
import type { SandboxOptions } from '../engines/duckdb/sandbox.js';

/** Waits for an account's turn at a spare engine, and gives the function that ends it. */
export type SpareTurns = (account: string, signal: AbortSignal) => Promise<() => void>;

export interface Spare {
  readonly engine: Engine;
  release(): void;
}

/** Of the memory limit. */
const SHARE = 1 / 4;

/**
 * DuckDB has one pool of memory, and when that is full it fails whichever query asks next, not the one that filled it.
 * So such a query gets a second try in a small engine of its own.
 */
export class Spares {
  private readonly options: SandboxOptions;

  constructor(
    { cacheDirectory, memoryLimit = '4GB' }: SandboxOptions,
    private readonly turns: SpareTurns,
  ) {
    const share = memoryLimit.replace(/^[\d.]+/, (amount) => String(Number(amount) * SHARE));
    this.options = { cacheDirectory, memoryLimit: share, threads: 1 };
  }

  async take(account: string, signal: AbortSignal): Promise<Spare> {
    const endTurn = await this.turns(account, signal);
    const engine = new Engine(this.options);
    return { engine, release: () => void engine.close().then(endTurn, endTurn) };
  }
}
