import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import { useSize } from '../state/use-size.js';
import { levelLabels, needsSlant, SLANT_HEIGHT, slantedLabels, type Frame } from './labels.js';
import type { Point } from './points.js';
import { clamp, sum, tickText, ticksFor } from './scale.js';

export interface Series {
  readonly name: string;
  /** The class that colours it. */
  readonly colour: string;
}

export interface ChartProps {
  readonly kind: 'bar' | 'stacked' | 'line' | 'dots';
  readonly title: string;
  readonly series: readonly Series[];
  /** In the order of `at`. */
  readonly points: readonly Point[];
  readonly height: number;
}

const MARGIN = { top: 10, right: 12, bottom: 28, left: 52 };

const WIDEST_BAR = 56;
const MAX_DOTS = 60;

function barsPath({ kind, points, series }: ChartProps, index: number, { x, y, band }: Frame): string {
  const abreast = kind === 'stacked' ? 1 : series.length;
  const width = Math.min(WIDEST_BAR, (band * 0.76) / abreast);
  const bars = points.map((point) => {
    const value = point.values[index];
    if (!value) return '';
    const base = kind === 'stacked' ? sum(point.values.slice(0, index)) : 0;
    const left = x(point) + width * ((index % abreast) - abreast / 2);
    return `M${left} ${y(base)}V${y(base + value)}h${width}V${y(base)}z`;
  });
  return bars.join('');
}

function linePath({ kind, points }: ChartProps, index: number, { x, y }: Frame, dots = false): string {
  const valueAt = (i: number): number | null => points[i]?.values[index] ?? null;
  const steps = points.map((point, i) => {
    const value = valueAt(i);
    if (value === null) return '';
    const place = `${x(point).toFixed(1)} ${y(value).toFixed(1)}`;
    const starts = valueAt(i - 1) === null;
    if (!dots) return `${starts ? 'M' : 'L'}${place}`;
    return kind === 'dots' || points.length <= MAX_DOTS || (starts && valueAt(i + 1) === null) ? `M${place}h0` : '';
  });
  return steps.join('');
}

function draw(props: ChartProps, width: number): { frame: Frame; picture: VNode } {
  const { kind, points, series, height } = props;
  const values = points.flatMap((point) => (kind === 'stacked' ? sum(point.values) : point.values.map((v) => v ?? 0)));
  const ticks = ticksFor(values, values.every(Number.isInteger));
  const [low = 0, high = 1] = [ticks[0], ticks.at(-1)];
  const inner = Math.max(1, width - MARGIN.left - MARGIN.right);
  const band = inner / Math.max(1, points.length);
  const isSlanted = kind === 'bar' && needsSlant(points, band);
  const floor = height - (isSlanted ? SLANT_HEIGHT : MARGIN.bottom);
  const frame: Frame = {
    band,
    floor,
    x: ({ at }) => MARGIN.left + band / 2 + at * (inner - band),
    y: (value) => MARGIN.top + ((high / 2 - value / 2) / (high / 2 - low / 2)) * (floor - MARGIN.top),
  };
  const picture = (
    <>
      {ticks.map((tick) => (
        <g class={tick === 0 ? 'tick zero' : 'tick'} transform={`translate(0 ${Math.round(frame.y(tick)) + 0.5})`}>
          <line x1={MARGIN.left} x2={MARGIN.left + inner} />
          <text x={MARGIN.left - 8}>{tickText(tick, ticks)}</text>
        </g>
      ))}
      {isSlanted ? slantedLabels(points, frame) : levelLabels(points, frame, width)}
      {series.map(({ colour }, i) => (
        <g class={colour}>
          {(kind === 'bar' || kind === 'stacked') && <path class="bars" d={barsPath(props, i, frame)} />}
          {kind === 'line' && <path class="line" d={linePath(props, i, frame)} />}
          {(kind === 'line' || kind === 'dots') && <path class="dots" d={linePath(props, i, frame, true)} />}
        </g>
      ))}
    </>
  );
  return { frame, picture };
}

/** The legend reads out the point under the pointer, or the one that the arrow keys have reached. */
export function Chart(props: ChartProps): VNode {
  const { kind, title, points, series, height } = props;
  const box = useRef<HTMLDivElement>(null);
  const { width } = useSize(box);
  const { frame, picture } = useMemo(() => draw(props, width), [kind, points, series, height, width]);
  const [index, setIndex] = useState(-1);
  const point = points[index];

  function onPointerMove({ clientX }: PointerEvent): void {
    const x = clientX - (box.current?.getBoundingClientRect().left ?? 0);
    const apart = points.map((one) => Math.abs(frame.x(one) - x));
    setIndex(apart.indexOf(Math.min(...apart)));
  }

  function onKeyDown(event: KeyboardEvent): void {
    const to = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: Infinity }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    setIndex(clamp(to, points.length - 1));
  }

  return (
    <div class="chart" ref={box}>
      <div class="legend" aria-live="polite">
        {series.map(({ name, colour }, i) => (
          <span>
            <i class={colour} />
            {name} {point && <b>{point.texts[i]}</b>}
          </span>
        ))}
        <b class="reading">{point?.label}</b>
      </div>
      <div
        tabIndex={0}
        role="img"
        aria-label={`${title}. The arrow keys read its values.`}
        {...{ onKeyDown, onPointerMove }}
        onPointerLeave={() => setIndex(-1)}
      >
        <svg height={height}>
          {point && (
            <rect
              class="cursor"
              x={frame.x(point) - Math.max(1, frame.band / 2)}
              width={Math.max(2, frame.band)}
              height={frame.floor}
            />
          )}
          {picture}
        </svg>
      </div>
    </div>
  );
}
