/** How the workers share `--memory-limit`. All sizes are bytes of resident memory. */

/** By how much a worker may outgrow its start before that counts. Its caches and compiled code take as much. */
export const UNCOUNTED_GROWTH = 32_000_000;

/** The part of a worker's memory that DuckDB may fill before it spills. Its count leaves out strings, buffers and Node. */
const ENGINE_PART = 0.75;

/** An engine's limit moves in this many steps, so that it is seldom changed. */
const STEPS = 20;

/** How much freed memory DuckDB may keep. Its defaults alone would fill a small limit, and handing all back is slow. */
export function flushBytesUnder(limit: number): number {
  return Math.min(Math.ceil(limit / 32), 512_000_000);
}

export interface Holder {
  /** What counts against the limit. */
  readonly memory: number;
  readonly isBusy: boolean;
}

/** An idle worker that holds much is there only for its caches, so it gives way. */
export function givesWay({ memory, isBusy }: Holder, limit: number): boolean {
  return !isBusy && memory > limit / 10;
}

function total(holders: readonly Holder[]): number {
  return holders.reduce((sum, { memory }) => sum + memory, 0);
}

/** The worker to end while all together are past the limit. One that is busy and within an equal share is never chosen. */
export function victimAmong<T extends Holder>(holders: readonly T[], limit: number): T | undefined {
  if (total(holders) <= limit) return undefined;
  const largestFirst = [...holders].sort((a, b) => b.memory - a.memory);
  return largestFirst.find((holder) => givesWay(holder, limit)) ?? largestFirst[0];
}

/** DuckDB's limit in a worker: its part of what the others leave, and of an equal share at least. */
export function engineLimitBeside(others: readonly Holder[], limit: number): string {
  const staying = others.filter((holder) => holder.memory > 0 && !givesWay(holder, limit));
  const step = limit / STEPS;
  const left = limit - Math.round(total(staying) / step) * step;
  return `${Math.ceil((Math.max(left, limit / (staying.length + 1)) * ENGINE_PART) / 1000)}KB`;
}
