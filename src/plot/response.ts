import { HEIGHT, legend, stackedFrame, xPixel, yPixel } from './frame.js';
import { FEW_POINTS, line, lineSample, type Point } from './line.js';
import { type Scale, scaleFor } from './scale.js';
import { element, INK, seriesColor } from './svg.js';

export interface ResponseCurve {
  label: string;
  magnitudes: number[];
  /** In degrees. */
  phases: number[];
  /** Whether each value can be trusted. */
  sound: boolean[];
}

const PHASE_HEIGHT = 160;

const PHASES: Scale = {
  max: 200,
  fraction: (degrees) => 0.5 + degrees / 400,
  ticks: [-180, -90, 0, 90, 180].map((value) => ({ value, label: `${value}°`.replace('-', '−') })),
};

/** The runs between the places where the phase wraps round, which no line should join. */
function unwrappedRuns(points: Point[]): Point[][] {
  const halfTurn = PHASE_HEIGHT * (PHASES.fraction(181) - PHASES.fraction(0));
  const runs: Point[][] = [];
  for (const [k, point] of points.entries()) {
    if (k === 0 || Math.abs(point[1] - points[k - 1][1]) > halfTurn) runs.push([]);
    runs[runs.length - 1].push(point);
  }
  return runs;
}

/** Magnitude and phase against rising frequencies. A value that is not sound is not drawn, and is crossed on the axis. */
export function responseSvg(
  frequencies: number[],
  curves: ResponseCurve[],
  title: string,
  quantity = 'Magnitude',
): string {
  const x = scaleFor('linear', frequencies);
  const y = scaleFor(
    'log',
    curves.flatMap(({ magnitudes, sound }) => magnitudes.filter((_, k) => sound[k])),
  );
  const pointsOf = (values: number[], sound: boolean[], scale: Scale, height: number) =>
    frequencies.flatMap((hz, k): Point[] =>
      sound[k] ? [[xPixel(x, hz), Math.min(height, yPixel(scale, values[k], height))]] : [],
    );
  const draw = (points: Point[], k: number) =>
    line(
      points,
      seriesColor(k),
      curves[k].label,
      points.length === 1 || frequencies.length <= FEW_POINTS ? points : [],
    );
  const magnitudeLines = curves.map(({ magnitudes, sound }, k) => draw(pointsOf(magnitudes, sound, y, HEIGHT), k));
  const phaseLines = curves.flatMap(({ phases, sound }, k) =>
    unwrappedRuns(pointsOf(phases, sound, PHASES, PHASE_HEIGHT)).map((run) => draw(run, k)),
  );
  const cross = (left: number, top: number) =>
    element('path', { d: `M${left - 4} ${top - 4}l8 8m0-8l-8 8`, stroke: INK });
  const crosses = frequencies
    .filter((_, k) => curves.some(({ sound }) => !sound[k]))
    .map((hz) => cross(Math.round(xPixel(x, hz)), HEIGHT));
  const entries = curves.map(({ label }, k) => ({ label, sample: lineSample(seriesColor(k)) }));
  if (crosses.length > 0) entries.push({ label: 'not converged', sample: cross(0, 0) });
  const panels = [
    { y: { label: quantity, scale: y }, marks: [...magnitudeLines, ...crosses], height: HEIGHT },
    { y: { label: 'Phase', scale: PHASES }, marks: phaseLines, height: PHASE_HEIGHT },
  ];
  return stackedFrame(title, { label: 'Frequency (Hz)', scale: x }, panels, legend(entries));
}
