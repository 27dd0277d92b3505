import { deepStrictEqual } from 'node:assert';
import { comparable } from '../test/support/workbench.js';

/** One line of the report. */
export interface Figure {
  readonly name: string;
  readonly value: number;
  readonly unit: '×' | ' ms' | ' MB';
  readonly atMost?: number;
  readonly atLeast?: number;
  readonly detail: string;
}

export function quantile(values: readonly number[], share: number): number {
  return [...values].sort((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}

export const median = (values: readonly number[]): number => quantile(values, 0.5);

export async function timed<T>(work: () => T | Promise<T>): Promise<{ ms: number; result: T }> {
  const start = performance.now();
  const result = await work();
  return { ms: performance.now() - start, result };
}

export const shown = (ms: number): string => `${ms < 10 ? ms.toFixed(2) : Math.round(ms).toLocaleString('en')} ms`;

/** Runs both once unmeasured, and then in pairs that alternate their order. The value is the median of the pairs' ratios. */
export async function paired<A, B>(pairs: number, ours: () => Promise<A>, theirs: () => Promise<B>) {
  const answers = { ours: await ours(), theirs: await theirs() };
  const times: [number, number][] = [];
  for (let pair = 0; pair < pairs; pair++) {
    const early = pair % 2 === 1 ? await timed(theirs) : undefined;
    times.push([(await timed(ours)).ms, (early ?? (await timed(theirs))).ms]);
  }
  const [ms, otherMs] = [0, 1].map((side) => median(times.map((pair) => pair[side])));
  const figure = {
    value: median(times.map(([a, b]) => a / b)),
    unit: '×',
    detail: `${shown(ms)} to ${shown(otherMs)}`,
  };
  return { ...answers, ms, figure: figure as Omit<Figure, 'name'> };
}

export function mustAgree(what: string, ours: unknown[][], theirs: unknown[][]): void {
  if (ours.length === 0) throw new Error(`${what}: there is no row to compare`);
  deepStrictEqual(comparable(ours), comparable(theirs), `${what}: the answers differ`);
}
