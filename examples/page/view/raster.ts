// Triangles and strokes, drawn with a depth for each pixel. A canvas's own paths are too slow to animate a fine mesh.
import { signedColor } from './canvas.js';

const LEVELS = 255;
const COLORS = Uint8Array.from(Array.from({ length: LEVELS + 1 }, (_, k) => signedColor((2 * k) / LEVELS - 1)).flat());

/** The corners are four numbers each: x and y in pixels, the depth in the same unit, and a value from −1 to 1. */
export class Raster {
  readonly image: ImageData;
  private readonly depths: Float32Array;

  constructor(
    private readonly width: number,
    private readonly height: number,
    private readonly corners: Float32Array,
  ) {
    this.image = new ImageData(width, height);
    this.depths = new Float32Array(width * height).fill(Number.POSITIVE_INFINITY);
  }

  /** Lit from the upper left, on either side. */
  triangle(a: number, b: number, c: number): void {
    const { corners: p, width, height } = this;
    const [x, y, z, value] = p.subarray(4 * a, 4 * a + 4);
    const [ux, uy, uz, uv] = [p[4 * b] - x, p[4 * b + 1] - y, p[4 * b + 2] - z, p[4 * b + 3] - value];
    const [vx, vy, vz, vv] = [p[4 * c] - x, p[4 * c + 1] - y, p[4 * c + 2] - z, p[4 * c + 3] - value];
    const [nx, ny, area] = [uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx];
    const light = 0.45 + (0.52 * Math.abs(0.3 * nx + 0.5 * ny + 0.81 * area)) / Math.hypot(nx, ny, area);
    const [left, right] = [
      Math.max(0, Math.ceil(x + Math.min(0, ux, vx))),
      Math.min(width - 1, x + Math.max(0, ux, vx)),
    ];
    const bottom = Math.min(height - 1, y + Math.max(0, uy, vy));
    for (let j = Math.max(0, Math.ceil(y + Math.min(0, uy, vy))); j <= bottom; j++) {
      for (let i = left; i <= right; i++) {
        const s = ((i - x) * vy - (j - y) * vx) / area;
        const t = ((j - y) * ux - (i - x) * uy) / area;
        if (s >= -1e-6 && t >= -1e-6 && s + t <= 1 + 1e-6)
          this.put(i, j, z + s * uz + t * vz, value + s * uv + t * vv, light);
      }
    }
  }

  stroke(a: number, b: number, radius: number): void {
    const { corners: p, width, height } = this;
    const steps =
      Math.ceil(Math.min(width + height, Math.hypot(p[4 * b] - p[4 * a], p[4 * b + 1] - p[4 * a + 1]))) || 1;
    for (let step = 0; step <= steps; step++) {
      const [x, y, z, value] = [0, 1, 2, 3].map((k) => p[4 * a + k] + ((p[4 * b + k] - p[4 * a + k]) * step) / steps);
      for (let j = Math.max(0, Math.ceil(y - radius)); j <= Math.min(height - 1, y + radius); j++) {
        for (let i = Math.max(0, Math.ceil(x - radius)); i <= Math.min(width - 1, x + radius); i++)
          this.put(i, j, z - radius, value, 0.8);
      }
    }
  }

  private put(i: number, j: number, depth: number, value: number, light: number): void {
    const at = j * this.width + i;
    if (depth >= this.depths[at]) return;
    this.depths[at] = depth;
    const { data } = this.image;
    const color = 3 * Math.round((LEVELS * (Math.max(-1, Math.min(1, value)) + 1)) / 2);
    for (let channel = 0; channel < 3; channel++) data[4 * at + channel] = light * COLORS[color + channel];
    data[4 * at + 3] = 255;
  }
}
