// What the pictures share: the theme's colours, a colour scale for signed values, and sharp canvases.

const dark = matchMedia('(prefers-color-scheme: dark)');

export const themed = (property: string) => getComputedStyle(document.documentElement).getPropertyValue(property);
export const onThemeChange = (listener: () => void) => dark.addEventListener('change', listener);

/** From blue through near white to red, which the common kinds of colour blindness can tell apart. */
const RAMP = [
  [24, 56, 150],
  [92, 150, 226],
  [243, 242, 238],
  [243, 150, 84],
  [170, 36, 38],
];

export const SIGNED_GRADIENT = `linear-gradient(to right, ${RAMP.map((color) => `rgb(${color})`)})`;

/** Red, green and blue for a value from −1 to 1. */
export function signedColor(value: number): number[] {
  const place = ((Math.max(-1, Math.min(1, value)) + 1) / 2) * (RAMP.length - 1);
  const k = Math.min(Math.floor(place), RAMP.length - 2);
  return RAMP[k].map((low, channel) => low + (place - k) * (RAMP[k + 1][channel] - low));
}

export type Painter = (context: CanvasRenderingContext2D, width: number, height: number) => void;

/** A canvas with a pixel for each of the screen's, which is painted again when its size or the theme changes. */
export class Picture {
  private painter?: Painter;

  constructor(private readonly canvas: HTMLCanvasElement) {
    new ResizeObserver(() => this.paint()).observe(canvas);
    onThemeChange(() => this.paint());
  }

  paint(painter = this.painter): void {
    const { canvas } = this;
    this.painter = painter;
    const context = canvas.getContext('2d');
    if (!context || canvas.clientWidth === 0) return;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    painter?.(context, canvas.width, canvas.height);
  }
}
