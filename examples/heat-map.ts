import { frame, HEIGHT, type Key, labelWidth, xPixel, yPixel } from '../src/plot/frame.js';
import { numberLabel, type Scale, scaleFor } from '../src/plot/scale.js';
import { element, MUTED, text, tooltip } from '../src/plot/svg.js';

export interface HeatMap {
  title: string;
  /** The centres of the cells, ascending. */
  x: { label: string; values: number[] };
  y: { label: string; values: number[] };
  /** `cells[j][i]` lies at `x.values[i]`, `y.values[j]`. A null cell is white and crossed out. */
  cells: (number | null)[][];
  /** What the colours and a null cell mean. Maps that are given one `range` share their colours. */
  color: { label: string; missing?: string; log?: boolean; range?: [number, number] };
}

/** From dark blue through green to yellow, ever lighter, so that it reads in grey too. */
const RAMP = [
  [45, 30, 105],
  [48, 92, 150],
  [32, 148, 140],
  [110, 200, 95],
  [245, 225, 60],
];
const BAR = { width: 16, steps: 64 };

function colorAt(fraction: number): string {
  const place = Math.max(0, Math.min(1, fraction)) * (RAMP.length - 1);
  const k = Math.min(Math.floor(place), RAMP.length - 2);
  return `rgb(${RAMP[k].map((low, channel) => Math.round(low + (place - k) * (RAMP[k + 1][channel] - low))).join()})`;
}

/** The borders of the cells around `centres`. */
function borders(centres: number[]): number[] {
  if (centres.length < 2)
    return centres.flatMap((only) => [-0.5, 0.5].map((side) => only + side * Math.abs(only || 1)));
  const inner = centres.slice(1).map((centre, k) => (centres[k] + centre) / 2);
  return [2 * centres[0] - inner[0], ...inner, 2 * centres[centres.length - 1] - inner[inner.length - 1]];
}

function crossedOut(x: number, y: number, width: number, height: number): string {
  const arm = Math.min(3.5, width / 4, height / 4);
  return element('g', { transform: `translate(${x + width / 2} ${y + height / 2})`, stroke: MUTED }, [
    element('line', { x1: -arm, y1: -arm, x2: arm, y2: arm }),
    element('line', { x1: -arm, y1: arm, x2: arm, y2: -arm }),
  ]);
}

/** The colour bar, and under it the meaning of a null cell if `missing` is given. */
function colorBar(scale: Scale, label: string, missing?: string): Key {
  const height = missing ? HEIGHT - 36 : HEIGHT;
  const step = height / BAR.steps;
  const bands = Array.from({ length: BAR.steps }, (_, k) =>
    element('rect', {
      y: height - (k + 1) * step,
      width: BAR.width,
      height: step + 0.5,
      fill: colorAt(k / (BAR.steps - 1)),
    }),
  );
  const ticks = scale.ticks.map((tick) =>
    text(tick.label, { x: BAR.width + 7, y: height * (1 - scale.fraction(tick.value)) + 4.5, fill: MUTED }),
  );
  const right = BAR.width + 28 + labelWidth(scale.ticks.map((tick) => tick.label));
  const name = text(label, { transform: `translate(${right} ${height / 2}) rotate(-90)`, 'text-anchor': 'middle' });
  const marks = [...bands, ...ticks, name];
  if (missing) marks.push(crossedOut(0, HEIGHT - 16, 16, 16), text(missing, { x: BAR.width + 7, y: HEIGHT - 3.5 }));
  return { width: Math.max(right + 4, BAR.width + 7 + labelWidth([missing ?? ''])), height: HEIGHT, marks };
}

/** A value over a grid of two parameters, as colours. */
export function heatMapSvg({ title, cells, color, ...axes }: HeatMap): string {
  const [columns, rows] = [borders(axes.x.values), borders(axes.y.values)];
  const [x, y] = [scaleFor('linear', columns, true), scaleFor('linear', rows, true)];
  const known = (value: number | null): value is number => Number.isFinite(value);
  const shades = scaleFor(color.log ? 'log' : 'linear', color.range ?? cells.flat().filter(known), true);
  const missing = cells.flat().every(known) ? undefined : (color.missing ?? 'no value');
  const marks = cells.flatMap((row, j) =>
    row.map((value, i) => {
      const [left, top] = [xPixel(x, columns[i]), yPixel(y, rows[j + 1])];
      const [width, height] = [xPixel(x, columns[i + 1]) - left, yPixel(y, rows[j]) - top];
      const place = `${numberLabel(axes.x.values[i], 4)}, ${numberLabel(axes.y.values[j], 4)}`;
      const note = tooltip(`${place}: ${known(value) ? numberLabel(value, 6) : missing}`);
      const fill = known(value) ? colorAt(shades.fraction(value)) : '#fff';
      const cell = element('rect', { x: left, y: top, width, height, fill, stroke: '#fff', 'stroke-width': 0.5 }, [
        note,
      ]);
      return known(value) ? cell : cell + crossedOut(left, top, width, height);
    }),
  );
  const key = colorBar(shades, color.label, missing);
  return frame(title, { label: axes.x.label, scale: x }, { label: axes.y.label, scale: y }, marks, key);
}
