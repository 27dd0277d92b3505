import type { VNode } from 'preact';
import type { Point } from './points.js';
import { shortened } from './shorten.js';

/** Where a chart puts things, in pixels. */
export interface Frame {
  readonly x: (point: Point) => number;
  readonly y: (value: number) => number;
  /** The room that each point has. */
  readonly band: number;
  /** The lower edge of the plot. */
  readonly floor: number;
}

export const SLANT_HEIGHT = 96;
const CHARACTER = 6.8;
const MAX_LENGTH = 20;
const GAP = 12;

function labelsOf(points: readonly Point[], most: number): string[] {
  return shortened(
    points.map(({ label }) => label),
    most,
  );
}

/** Whether every label would fit at a slant, and not all do level. */
export function needsSlant(points: readonly Point[], band: number): boolean {
  return band >= 18 && points.some(({ label }) => Math.min(MAX_LENGTH, label.length) * CHARACTER + GAP > band);
}

export function slantedLabels(points: readonly Point[], { x, floor }: Frame): VNode[] {
  // The first label has the least room, as it slants towards the edge.
  const room = Math.floor((points[0] ? x(points[0]) : 0) / (CHARACTER * 0.8));
  const labels = labelsOf(points, Math.min(MAX_LENGTH, room));
  return points.map((point, i) => (
    <text class="slanted" transform={`translate(${x(point) + 4} ${floor + 14}) rotate(-38)`}>
      {labels[i]}
    </text>
  ));
}

/** As many as fit without touching. */
export function levelLabels(points: readonly Point[], { x, floor, band }: Frame, width: number): VNode[] {
  let taken = 0;
  const labels = labelsOf(points, Math.max(MAX_LENGTH, Math.floor((band - GAP) / CHARACTER)));
  return points.flatMap((point, i) => {
    const text = labels[i] ?? '';
    const half = (text.length * CHARACTER) / 2;
    if (x(point) - half < taken || x(point) + half > width) return [];
    taken = x(point) + half + GAP;
    return (
      <text x={x(point)} y={floor + 20}>
        {text}
      </text>
    );
  });
}
