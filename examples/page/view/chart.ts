import './locale.js';
import uPlot from 'uplot';
import type { Method } from '../../../src/index.js';
import { count, find } from '../dom.js';
import { colorOf } from '../methods.js';
import { onThemeChange, themed } from './canvas.js';

/** An exact solve has the residual 0, which a logarithmic axis cannot show. */
const FLOOR = 1e-17;
const MOST_DECADES_LABELLED = 7;

const host = find('div', '#chart');
const size = () => ({ width: host.clientWidth, height: host.clientHeight });
const exponent = (residual: number) => Math.log10(Math.max(residual, FLOOR));
const powerOfTen = (power: number) =>
  power === 0 ? '1' : `10${[...String(power)].map((digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)] ?? '⁻').join('')}`;

let curves = new Map<Method, [iterations: number[], exponents: number[]]>();
let plot: uPlot | undefined;
let frame = 0;

function axis(extra: uPlot.Axis): uPlot.Axis {
  return {
    font: `12px ${themed('font-family')}`,
    stroke: () => themed('--muted'),
    grid: { stroke: () => themed('--line'), width: 1 },
    ticks: { show: false },
    ...extra,
  };
}

function decades(low: number, high: number): number[] {
  const step = Math.ceil((high - low) / MOST_DECADES_LABELLED);
  return Array.from({ length: high - low + 1 }, (_, k) => low + k).filter((power) => power % step === 0);
}

function drawTolerance(chart: uPlot, rtol: number): void {
  const { ctx, bbox } = chart;
  const y = chart.valToPos(exponent(rtol), 'y', true);
  ctx.save();
  ctx.strokeStyle = themed('--muted');
  ctx.lineWidth = uPlot.pxRatio;
  ctx.setLineDash([4 * uPlot.pxRatio, 4 * uPlot.pxRatio]);
  ctx.stroke(new Path2D(`M${bbox.left} ${y}h${bbox.width}`));
  ctx.restore();
}

/** Starts an empty chart for these methods, with a dashed line at their tolerance. */
export function resetChart(methods: Method[], rtol: number): void {
  curves = new Map(methods.map((method) => [method, [[], []]]));
  find('p', '#chart-hint').hidden = methods.length > 0;
  const lines = methods.map((method) => ({ stroke: () => themed(colorOf(method)), width: 2, spanGaps: true }));
  const options: uPlot.Options = {
    ...size(),
    padding: [8, 16, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    series: [{}, ...(lines.length > 0 ? lines : [{}]).map((line) => ({ ...line, points: { show: false } }))],
    scales: {
      x: { time: false, range: (_, __, last) => [0, Math.max(1.02 * last, 4)] },
      y: {
        range: (_, low, high) => [Math.floor(Math.min(low, exponent(rtol) - 0.5)), Math.ceil(Math.max(high - 0.05, 0))],
      },
    },
    axes: [
      axis({ size: 28, space: 70, values: (_, ticks) => ticks.map((tick) => (tick % 1 ? '' : count(tick))) }),
      axis({
        size: 46,
        splits: (_, __, low, high) => decades(low, high),
        values: (_, powers) => powers.map((power) => powerOfTen(power)),
      }),
    ],
    hooks: { drawAxes: [(chart) => drawTolerance(chart, rtol)] },
  };
  plot?.destroy();
  plot = new uPlot(options, [[0, 100], ...options.series.slice(1).map(() => [0, null])], host);
}

function redrawSoon(): void {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => curves.size > 0 && plot?.setData(uPlot.join([...curves.values()])));
}

export function extendCurve(method: Method, iteration: number, residual: number): void {
  const [iterations, exponents] = curves.get(method) ?? [[], []];
  const at = iterations.length - (iterations.at(-1) === iteration ? 1 : 0);
  iterations[at] = iteration;
  exponents[at] = exponent(residual);
  redrawSoon();
}

/** Replaces the samples that were reported on the way by the whole history. */
export function completeCurve(method: Method, iterations: number[], residuals: number[]): void {
  curves.set(method, [iterations, residuals.map(exponent)]);
  redrawSoon();
}

new ResizeObserver(() => plot?.setSize(size())).observe(host);
onThemeChange(() => plot?.redraw());
