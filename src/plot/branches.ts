// A sweep's modes as lines over what it varies.
import { frame, HEIGHT, legend, WIDTH, xPixel, yPixel } from './frame.js';
import { line, lineSample, type Point } from './line.js';
import { numberLabel, scaleFor } from './scale.js';
import { coordinatesOf, type Speed } from './spectrum.js';
import { element, seriesColor, TINT, TINT_SAMPLE } from './svg.js';

type Value = Speed['eigenvalues'][number] & { x: number };

/** So many branches, those that grow fastest, have a colour and a name. */
const NAMED = 6;
const GREY = '#b8c0c8';
const RING = { r: 5.5, fill: 'none', stroke: TINT.fill, 'stroke-width': 1.6 };

const peakOf = (branch: Value[]) => branch.reduce((a, b) => (b.re > a.re ? b : a));

/** The x axis is what takes the most values. Each mode has a branch for each choice of the rest; the fastest come first. */
function branchesOf(speeds: Speed[]) {
  const places = speeds.map(coordinatesOf);
  const counts = places[0].map((_, k) => new Set(places.map((place) => place[k][1])).size);
  const along = counts.indexOf(Math.max(...counts));
  const branches = new Map<string, Value[]>();
  for (const [k, { eigenvalues }] of speeds.entries()) {
    for (const value of eigenvalues) {
      const key = `${value.mode} ${places[k].toSpliced(along, 1)}`;
      branches.set(key, [...(branches.get(key) ?? []), { ...value, x: places[k][along][1] }]);
    }
  }
  return {
    axis: {
      label: along === 0 ? 'Ω, the angular speed' : places[0][along][0],
      scale: scaleFor(
        'linear',
        places.map((place) => place[along][1]),
      ),
    },
    branches: [...branches.values()]
      .map((branch) => branch.sort((a, b) => a.x - b.x))
      .sort((a, b) => peakOf(b).re - peakOf(a).re),
  };
}

/** The lines of one quantity, over at least the values in `shown`, and their entries in a legend. */
function linesOf(speeds: Speed[], quantity: 're' | 'frequency', shown: number[]) {
  const { axis, branches } = branchesOf(speeds);
  const scale = scaleFor('linear', [...shown, ...branches.flat().map((value) => value[quantity])]);
  const pointOf = (value: Value): Point => [xPixel(axis.scale, value.x), yPixel(scale, value[quantity])];
  const styles = branches.map((branch, k) => ({
    label: `mode ${branch[0].mode}, ${numberLabel(peakOf(branch).frequency, 5)} Hz`,
    color: k < NAMED ? seriesColor(k) : GREY,
  }));
  const lines = branches.map((branch, k) => {
    const points = branch.map(pointOf);
    return line(points, styles[k].color, styles[k].label, k < NAMED || points.length === 1 ? points : []);
  });
  const entries = styles.slice(0, NAMED).map(({ label, color }) => ({ label, sample: lineSample(color) }));
  if (branches.length > NAMED) entries.push({ label: 'other modes', sample: lineSample(GREY) });
  const unstable = branches.flatMap((branch) => branch.filter((value) => value.unstable).map(pointOf));
  return { axis, scale, lines: lines.reverse(), entries, unstable };
}

const titled = (speeds: Speed[], title: string) =>
  speeds.every(({ covered }) => covered) ? title : `${title} (incomplete)`;

/** The growth rates, with the unstable side tinted. */
export function growthSvg(speeds: Speed[], title: string): string {
  const { axis, scale, lines, entries } = linesOf(speeds, 're', [0]);
  if (scale.max > 0) entries.push({ label: 'unstable', sample: TINT_SAMPLE });
  const tint = element('rect', { width: WIDTH, height: Math.min(HEIGHT, yPixel(scale, 0)), ...TINT });
  return frame(
    titled(speeds, title),
    axis,
    { label: 'Re λ, the growth rate', scale },
    [tint, ...lines],
    legend(entries),
  );
}

/** The frequencies, with a ring round each that is unstable. */
export function campbellSvg(speeds: Speed[], title: string): string {
  const { axis, scale, lines, entries, unstable } = linesOf(speeds, 'frequency', []);
  if (unstable.length > 0) entries.push({ label: 'unstable', sample: element('circle', RING) });
  const rings = unstable.map(([cx, cy]) => element('circle', { cx, cy, ...RING }));
  return frame(titled(speeds, title), axis, { label: 'Frequency (Hz)', scale }, [...lines, ...rings], legend(entries));
}
