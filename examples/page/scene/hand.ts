import type { Disc, Point } from './flow.js';

/** The most cells that the disc moves in a step, and how near it may come to an edge, in heights of the channel. */
const TOP_SPEED = 1.5;
const MARGIN = 0.15;
const ARROWS: Record<string, Point> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEY_STEP = 0.1;

/** Moves the disc towards where the pointer or the arrow keys want it. Places are in heights of the channel. */
export class Hand {
  /** A little off the middle, so that the wake soon begins to swing. */
  private goal: Point = [0.4, 0.56];
  private place: Point = [0.4, 0.4];

  constructor(
    canvas: HTMLCanvasElement,
    private readonly aspect: number,
  ) {
    const follow = ({ offsetX, offsetY, buttons }: PointerEvent) => {
      if (buttons === 1) this.aim([offsetX / canvas.clientHeight, offsetY / canvas.clientHeight]);
    };
    canvas.addEventListener('pointerdown', follow);
    canvas.addEventListener('pointermove', follow);
    canvas.addEventListener('keydown', (event) => {
      const arrow = ARROWS[event.key];
      if (!arrow) return;
      event.preventDefault();
      this.aim([this.goal[0] + KEY_STEP * arrow[0], this.goal[1] + KEY_STEP * arrow[1]]);
    });
  }

  /** The disc after one more step, in a channel of so many cells' height. */
  step(height: number): Disc {
    const [dx, dy] = this.goal.map((goal, k) => (goal - this.place[k]) * height);
    const share = Math.min(0.5, TOP_SPEED / Math.hypot(dx, dy));
    this.place = [this.place[0] + (share * dx) / height, this.place[1] + (share * dy) / height];
    return { centre: [this.place[0] * height, this.place[1] * height], velocity: [share * dx, share * dy] };
  }

  private aim([x, y]: Point): void {
    const within = (value: number, end: number) => Math.min(Math.max(value, MARGIN), end - MARGIN);
    this.goal = [within(x, this.aspect), within(y, 1)];
  }
}
