// A stand-in for an industrial brake model: a steel disc that spins between two fixed pads, in SI units.
// The mesh stands still and the material flows through it, so a velocity is (∂/∂t + Ω ∂/∂θ)u.

import { add, type CsrMatrix } from '../sparse/csr.js';
import { shown } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import { Annulus, type AnnulusShape, type Mesh } from './annulus.js';
import { gaussPoints, integrate, type Sample, stiffness } from './hexahedron.js';
import { contacts, traction } from './pads.js';

const YOUNG = 210e9;
const POISSON = 0.3;
const DENSITY = 7850;
const INNER_RADIUS = 0.06;
const OUTER_RADIUS = 0.2;
/** The pads reach from this radius to the rim, over an eighth of the circle. */
const PAD_RADIUS = 0.13;
const PAD_PRESSURE = 1e6;
/** The material's damping is MASS_DAMPING·M + STIFFNESS_DAMPING·K_E. */
const MASS_DAMPING = 4;
const STIFFNESS_DAMPING = 1e-7;
const OMEGA_REF = 5;
const MAX_SIZE = 50;

export interface BrakeOptions {
  /** The coefficient of friction. 0.5 by default. */
  friction?: number;
  /** Each pad's pressure for a unit of compression, in Pa/m. 4e9 by default. */
  padStiffness?: number;
  /** In metres. 0.009 by default. */
  thickness?: number;
  /** Whether the inner rim is held, as it is by default. */
  hub?: 'clamped' | 'free';
}

/** The position of each node that moves. */
export type NodePositions = Record<'x' | 'y' | 'z', Float64Array>;

export interface Brake {
  model: Record<'M' | 'KE' | 'KR' | 'Kg' | 'DM' | 'DR' | 'DG', CsrMatrix> & {
    omegaRef: number;
    coordinates: NodePositions;
  };
  mesh: Mesh;
  /** Where the pads touch both faces: from a radius to the rim, and from θ = 0 to an angle. */
  pad: { radius: number; angle: number };
}

function settle(size: number, options: BrakeOptions): Required<BrakeOptions> {
  const refuse = (name: string, wanted: string, value: unknown) =>
    new SolverError('invalid-option', `The brake's ${name} must be ${wanted}, but is ${shown(value)}.`);
  if (!Number.isInteger(size) || size < 1 || size > MAX_SIZE) {
    throw refuse('size, its elements along the radius,', `a whole number from 1 to ${MAX_SIZE}`, size);
  }
  if (typeof options !== 'object' || options === null) throw refuse('options', 'an object', options);
  const { friction = 0.5, padStiffness = 4e9, thickness = 0.009, hub = 'clamped', ...others } = options;
  for (const key of Object.keys(others)) throw refuse('option', 'friction, padStiffness, thickness or hub', key);
  for (const [name, value] of Object.entries({ friction, padStiffness })) {
    if (!Number.isFinite(value) || value < 0) throw refuse(name, 'a number, 0 or more', value);
  }
  if (!Number.isFinite(thickness) || thickness <= 0) throw refuse('thickness', 'a positive number', thickness);
  if (hub !== 'clamped' && hub !== 'free') throw refuse('hub', '"clamped" or "free"', hub);
  return { friction, padStiffness, thickness, hub };
}

/** The radial and hoop stress at radius r, over ρΩ², of a spinning disc in plane stress with a free outer rim. */
function spinStress({ innerRadius: a, outerRadius: b, clamped }: AnnulusShape, r: number): [number, number] {
  const [radial, hoop] = [(3 + POISSON) / 8, (1 + 3 * POISSON) / 8];
  // σ_r = A − B/r² − radial·r² and σ_θ = A + B/r² − hoop·r². At the hub σ_θ = νσ_r if it is held, and else σ_r = 0.
  const B = clamped
    ? ((hoop - POISSON * radial) * a * a - (1 - POISSON) * radial * b * b) /
      ((1 - POISSON) / (b * b) + (1 + POISSON) / (a * a))
    : radial * (a * b) ** 2;
  const A = B / (b * b) + radial * b * b;
  return [A - B / (r * r) - radial * r * r, A + B / (r * r) - hoop * r * r];
}

/** ∂/∂θ and r·∂/∂r of shape function a. */
const around = ({ position: [x, y], gradient }: Sample, a: number) => x * gradient[a][1] - y * gradient[a][0];
const outward = ({ position: [x, y], gradient }: Sample, a: number) => x * gradient[a][0] + y * gradient[a][1];

/** The matrices of the disc alone, at the reference speed. */
function spinningDisc(disc: Annulus) {
  const rings = Array.from({ length: disc.shape.rings }, (_, ring) => gaussPoints(disc.corners(ring, 0)));
  const inertial = (factor: number, integrand: (at: Sample, a: number, b: number) => number) =>
    disc.assembleScalar(rings.map((samples) => integrate(samples, integrand).map((value) => DENSITY * factor * value)));
  return {
    elastic: disc.assembleTensor(rings.map((samples) => stiffness(samples, YOUNG, POISSON))),
    M: inertial(1, ({ shape }, a, b) => shape[a] * shape[b]),
    DG: inertial(OMEGA_REF, (at, a, b) => at.shape[a] * around(at, b) - around(at, a) * at.shape[b]),
    // The centrifugal stress stiffens the disc, and the flow of the material softens it.
    Kg: inertial(OMEGA_REF ** 2, (at, a, b) => {
      const r = Math.hypot(at.position[0], at.position[1]);
      const [radial, hoop] = spinStress(disc.shape, r);
      return (radial * (outward(at, a) * outward(at, b)) + (hoop - r * r) * (around(at, a) * around(at, b))) / (r * r);
    }),
  };
}

/** The disc with `size` elements along its radius: 4,608 unknowns at size 8, and 105,000 at size 25. */
export function brake(size = 8, options: BrakeOptions = {}): Brake {
  const { friction, padStiffness, thickness, hub } = settle(size, options);
  const disc = new Annulus({
    innerRadius: INNER_RADIUS,
    outerRadius: OUTER_RADIUS,
    thickness,
    rings: size,
    sectors: 8 * size,
    layers: Math.max(1, Math.round(size / 4)),
    clamped: hub === 'clamped',
  });
  const { elastic, M, DG, Kg } = spinningDisc(disc);
  const points = contacts(disc, size, PAD_RADIUS);
  const springs = traction(disc, points, 'normal', 'normal', () => padStiffness);
  // Pressing into a pad raises the friction along θ, with no force in return: this is what makes a brake squeal.
  const KR = traction(disc, points, 'tangent', 'normal', () => friction * padStiffness);
  // A radial velocity turns the friction by its ratio to the sliding speed Ωr.
  const DR = traction(disc, points, 'radial', 'radial', (r) => (friction * PAD_PRESSURE) / (OMEGA_REF * r));
  // K_E and D_M hold K_g and D_R at the reference speed, since K_Ω and D_Ω add only the difference.
  const KE = add(1, elastic, 1, add(1, springs, 1, Kg));
  const DM = add(STIFFNESS_DAMPING, KE, 1, add(MASS_DAMPING, M, 1, DR));
  const mesh = disc.mesh();
  const [x, y, z] = [0, 1, 2].map((axis) => new Float64Array(disc.freeNodes).map((_, i) => mesh.nodes[3 * i + axis]));
  return {
    model: { M, KE, KR, Kg, DM, DR, DG, omegaRef: OMEGA_REF, coordinates: { x, y, z } },
    mesh,
    pad: { radius: PAD_RADIUS, angle: disc.angle(size) },
  };
}

/** K_E − |γ|²M at γ = 1000 + 20000i, the far corner of the audible range. */
export const atFarCorner = ({ KE, M }: Brake['model']): CsrMatrix => add(1, KE, -(1000 ** 2 + 20000 ** 2), M);

/** That matrix of the usual brake, and where its nodes are. */
export function brakeProblem(size?: number): { matrix: CsrMatrix; coordinates: NodePositions } {
  const { model } = brake(size);
  return { matrix: atFarCorner(model), coordinates: model.coordinates };
}
