// A vector of no known geometry: its entries against their row.
import { numberLabel } from '../../../src/plot/scale.js';
import { find } from '../dom.js';
import { Picture, themed } from './canvas.js';

const picture = new Picture(find('canvas', '#entries'));

/** The least and the greatest of 0 and the values. */
function span(values: Float64Array): [number, number] {
  return [values.reduce((a, b) => Math.min(a, b), 0), values.reduce((a, b) => Math.max(a, b), 0)];
}

export function drawEntries(x: Float64Array): void {
  const [low, high] = span(x);
  picture.paint((context, width, height) => {
    const margin = 24 * devicePixelRatio;
    const y = (value: number) => margin + ((high - value) / (high - low || 1)) * (height - 2 * margin);
    const bars = Math.min(x.length, width);
    const edge = (bar: number, length: number) => Math.floor((bar * length) / bars);
    context.fillStyle = themed('--accent');
    for (let bar = 0; bar < bars; bar++) {
      const [least, most] = span(x.subarray(edge(bar, x.length), edge(bar + 1, x.length)));
      const breadth = edge(bar + 1, width) - edge(bar, width) - (width > 8 * bars ? 2 : 0);
      context.fillRect(edge(bar, width), y(most), breadth, Math.max(1, y(least) - y(most)));
    }
    context.fillStyle = themed('--muted');
    context.font = `${margin / 2}px ${themed('font-family')}`;
    context.textBaseline = 'middle';
    context.fillText(numberLabel(high, 3), margin / 3, margin / 2);
    context.fillText(numberLabel(low, 3), margin / 3, height - margin / 2);
  });
}
