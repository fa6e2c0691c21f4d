// One damping ratio ζ for every mode, with no mode computed and none left out. A mode with the eigenvalue s responds by
// g(s) = 1/(s + 2iζω√s − ω²), which has one pole, and a cut along the negative axis. Cauchy's formula round those gives
//
//     g(s) = (1 − iζ/c)/(s + λ²) + (4iζω/π) ∫ τ²dτ / (Δ·(s + τ²)),   Δ = (τ² + ω²)² − (2ζωτ)²,
//
// with c = √(1 − ζ²) and λ = ω(ζ + ic). For the structure, 1/(s + λ²) is a solve with the undamped K + λ²M. The trapezoid
// rule in log τ converges geometrically, and its solves serve all frequencies.
import { addScaled, complex } from '../../dense/complex.js';
import { TRUE_ROUNDING } from '../../solver/refinement/right-hand-side.js';
import { inBlocks } from '../../support/slices.js';
import { ROUNDING_FAILURE, type Solution } from '../equations.js';
import type { Point } from './band.js';

/** The nodes that share a set-up lie within this factor. */
const GROUP_SPAN = 100;
/** The share of the tolerance for the pole's solve. The nodes' solves and the rule's own error have the rest. */
const POLE_SHARE = 0.5;
const [NODES_SHARE, RULE_SHARE] = [0.25, 0.25];

export class ModalDamping {
  /** The points τ of the rule, in groups that suit one set-up. */
  readonly groups: Point[][];
  private readonly nodes: number[] = [];
  private readonly step: number;
  private readonly cosine: number;
  private readonly rtol: number;

  constructor(
    private readonly zeta: number,
    omegas: number[],
    rtol: number,
  ) {
    this.rtol = Math.min(1e-2, Math.max(rtol, 1e-15));
    this.cosine = Math.sqrt(1 - zeta * zeta);
    // The integrand's nearest poles lie acos ζ off the axis of log τ. Its tails fall as τ/ω and ω/τ.
    this.step = (2 * Math.PI * Math.acos(zeta)) / Math.log(100 / this.rtol);
    const tail = Math.max(1, (16 * zeta) / (Math.PI * RULE_SHARE * this.rtol));
    const moving = omegas.filter((omega) => omega > 0);
    const [low, high] = [moving.reduce((a, b) => Math.min(a, b), Infinity), moving.reduce((a, b) => Math.max(a, b), 0)];
    for (let tau = low / tail; tau < high * tail; tau *= Math.exp(this.step)) this.nodes.push(tau);
    const points = this.nodes.map((tau) => {
      const most = this.bearing(tau, Math.min(high, Math.max(low, tau)));
      return { lambda: complex(tau), rtol: Math.min(0.5, (NODES_SHARE * this.rtol) / (this.nodes.length * most)) };
    });
    this.groups = inBlocks(points, Math.ceil(Math.log(GROUP_SPAN) / this.step));
  }

  pole(omega: number): Point {
    return { lambda: complex(omega * this.zeta, omega * this.cosine), rtol: POLE_SHARE * this.cosine * this.rtol };
  }

  /** The response from the solutions at the pole and at the nodes. Its residual is the bound that theirs give. */
  response(omega: number, atPole: Solution, atNodes: Solution[], rtol: number): Solution {
    const { zeta, cosine, nodes } = this;
    const x = addScaled(complex(1, omega > 0 ? -zeta / cosine : 0), atPole.x);
    let [residual, error] = [atPole.residual / cosine, atPole.error / cosine];
    let isRounding = atPole.atRoundingLevel || !atPole.failure;
    for (const [q, tau] of (omega > 0 ? nodes : []).entries()) {
      addScaled(complex(0, this.weight(tau, omega)), atNodes[q].x, x);
      residual += this.bearing(tau, omega) * atNodes[q].residual;
      error += this.bearing(tau, omega) * atNodes[q].error;
    }
    const ofRule = omega > 0 ? RULE_SHARE * this.rtol : 0;
    [residual, error] = [residual + ofRule, error + ofRule];
    isRounding &&= error < TRUE_ROUNDING;
    const failure = error <= rtol ? undefined : (atPole.failure ?? ROUNDING_FAILURE);
    return { x, residual, error, failure, atRoundingLevel: failure !== undefined && isRounding };
  }

  private weight(tau: number, omega: number): number {
    const { zeta, step } = this;
    const ratio = tau / omega;
    return (4 * zeta * step * ratio ** 3) / (Math.PI * ((ratio ** 2 + 1) ** 2 - (2 * zeta * ratio) ** 2));
  }

  /** The most that a node's residual adds to that of the response, for each unit of it. */
  private bearing(tau: number, omega: number): number {
    return this.weight(tau, omega) * Math.max(1, (omega / tau) ** 2);
  }
}
