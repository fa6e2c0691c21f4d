// The reasons for the host to cut a correction short, though the method itself would go on.

/** An estimate that falls this far while the true residual stands has lost touch with it. */
const DRIFT = 1 / 30;
/** After this many times n steps, a correction lasts only while the true residual keeps halving. */
const LONGEST = 50;
/** A correction is judged against its own rounding errors, of which a product makes up to this many. */
const ROUNDINGS = 100;
/** One that is this many times as long as its right-hand side, and gains nothing, has strayed into a null space. */
const TOO_LONG = 1e9;

/** A correction's residual: by the method's estimate, in truth, and in truth for the scaled system. */
export interface Residuals {
  estimate: number;
  size: number;
  scaled: number;
}

/** What the host sees of a correction when it recomputes the residual. */
export interface Check extends Residuals {
  /** The last check before this at which the true residual had halved. */
  anchor?: Residuals;
  /** The steps so far, over the number of unknowns. */
  sweeps: number;
  /** The norm of the correction, whose right-hand side has the norm 1. */
  length: number;
  /** The rounding error of the backend. */
  epsilon: number;
}

export const hasHalved = ({ anchor, size, scaled }: Check) =>
  !anchor || size < anchor.size / 2 || scaled < anchor.scaled / 2;

const CRITERIA = [
  {
    name: 'blown-up',
    holds(check: Check) {
      const { anchor, scaled, length, epsilon } = check;
      const isGaining = anchor ? hasHalved(check) : scaled < 0.5;
      return !isGaining && !(length < TOO_LONG && ROUNDINGS * epsilon * length < Math.min(1, scaled));
    },
  },
  { name: 'not-finite', holds: ({ size }: Check) => !Number.isFinite(size) },
  {
    name: 'drifted',
    holds: (check: Check) => !hasHalved(check) && !(check.estimate > DRIFT * (check.anchor?.estimate ?? 1)),
  },
  { name: 'endless', holds: (check: Check) => !hasHalved(check) && check.sweeps >= LONGEST },
] as const;

export type Criterion = (typeof CRITERIA)[number]['name'];

/** The first criterion that holds. */
export const reasonToStop = (check: Check) => CRITERIA.find(({ holds }) => holds(check))?.name;
