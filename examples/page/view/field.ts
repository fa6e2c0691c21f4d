// A slice of a field on a cubic grid.
import { maxNorm } from '../../../src/dense/vector.js';
import { numberLabel } from '../../../src/plot/scale.js';
import { find } from '../dom.js';
import { type Painter, Picture, SIGNED_GRADIENT, signedColor } from './canvas.js';

/** The field is drawn as filled contours, with this many steps from zero to its peak. */
const LEVELS = 9;
const PALETTE = Array.from({ length: 2 * LEVELS + 1 }, (_, k) => [...signedColor(k / LEVELS - 1), 255]);

const picture = new Picture(find('canvas', '#slice'));
const depth = find('input', '#depth');
find('div', '.ramp').style.background = SIGNED_GRADIENT;

/** Interpolates an m×m slice between its points and the boundary, where it is 0. */
function slicePainter(slice: Float64Array, m: number, peak: number): Painter {
  const at = (i: number, j: number) => (i < 1 || j < 1 || i > m || j > m ? 0 : slice[i - 1 + m * (j - 1)]);
  return (context, width, height) => {
    const image = context.createImageData(width, height);
    for (let pixel = 0; pixel < width * height; pixel++) {
      const x = ((pixel % width) / width) * (m + 1);
      const y = (1 - Math.floor(pixel / width) / height) * (m + 1);
      const i = Math.floor(x);
      const j = Math.floor(y);
      const below = at(i, j) + (x - i) * (at(i + 1, j) - at(i, j));
      const above = at(i, j + 1) + (x - i) * (at(i + 1, j + 1) - at(i, j + 1));
      const value = (below + (y - j) * (above - below)) / peak;
      image.data.set(PALETTE[Math.round((value + 1) * LEVELS)], 4 * pixel);
    }
    context.putImageData(image, 0, 0);
  };
}

export function drawField(x: Float64Array, m: number): void {
  const peak = maxNorm(x) || 1;
  find('span', '#field-low').textContent = numberLabel(-peak, 3);
  find('span', '#field-high').textContent = numberLabel(peak, 3);
  if (depth.max !== String(m)) {
    depth.max = String(m);
    depth.valueAsNumber = Math.ceil(m / 2);
  }
  const draw = () => {
    const k = depth.valueAsNumber;
    find('span', '#depth-label').textContent = `${k} of ${m}`;
    picture.paint(slicePainter(x.subarray((k - 1) * m * m, k * m * m), m, peak));
  };
  depth.oninput = draw;
  draw();
}
