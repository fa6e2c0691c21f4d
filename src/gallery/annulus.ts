import type { CsrMatrix } from '../sparse/csr.js';
import type { Point } from './hexahedron.js';

/** What it takes to draw a body and its displacement. */
export interface Mesh {
  /** x, y and z of each node, in metres. Node i moves by unknowns 3i to 3i + 2; nodes past the unknowns are clamped. */
  nodes: Float64Array;
  /** Four nodes for each face of the surface, anticlockwise from outside. */
  faces: Int32Array;
}

export interface AnnulusShape {
  innerRadius: number;
  outerRadius: number;
  thickness: number;
  /** Elements along the radius, around the axis and through the thickness. */
  rings: number;
  sectors: number;
  layers: number;
  /** Whether the inner rim is held. */
  clamped: boolean;
}

/** An annular disc about the z axis, divided into hexahedra whose axes are r, θ and z. */
export class Annulus {
  /** The nodes that move. They are numbered first. */
  readonly freeNodes: number;
  private readonly neighbours: number[][];

  constructor(readonly shape: AnnulusShape) {
    const { rings, sectors, layers, clamped } = shape;
    this.freeNodes = (clamped ? rings : rings + 1) * sectors * (layers + 1);
    const sets = Array.from({ length: this.freeNodes }, () => new Set<number>());
    this.eachElement((nodes) => {
      for (const a of nodes) for (const b of nodes) if (b < this.freeNodes) sets[a]?.add(b);
    });
    this.neighbours = sets.map((set) => [...set].sort((a, b) => a - b));
  }

  node(ring: number, sector: number, layer: number): number {
    const { rings, sectors, layers, clamped } = this.shape;
    const around = sector % sectors;
    if (!clamped) return (around * (rings + 1) + ring) * (layers + 1) + layer;
    return (ring === 0 ? sectors * rings + around : around * rings + ring - 1) * (layers + 1) + layer;
  }

  radius(ring: number): number {
    const { innerRadius, outerRadius, rings } = this.shape;
    return innerRadius + ((outerRadius - innerRadius) * ring) / rings;
  }

  angle(sector: number): number {
    return (2 * Math.PI * sector) / this.shape.sectors;
  }

  /** The corners of an element of sector 0. Those of the other sectors are these, turned. */
  corners(ring: number, layer: number): Point[] {
    return Array.from({ length: 8 }, (_, a) => this.position(ring + (a & 1), (a >> 1) & 1, layer + (a >> 2)));
  }

  /** Assembles 24×24 matrices, given for sector 0 of each ring, whose symmetry it keeps to the last bit. */
  assembleTensor(ofRing: Float64Array[]): CsrMatrix {
    const A = this.pattern(3);
    const block = new Float64Array(9);
    this.eachElement((nodes, ring, sector) => {
      const [c, s] = [Math.cos(this.angle(sector)), Math.sin(this.angle(sector))];
      this.eachPair(nodes, (a, b, slot) => {
        turnBlock(ofRing[ring], Math.min(a, b), Math.max(a, b), c, s, block);
        for (let i = 0; i < 3; i++) {
          for (let j = 0; j < 3; j++) {
            const upper = a < b || (a === b && i <= j);
            A.values[A.rowPtr[3 * nodes[a] + i] + 3 * slot + j] += block[upper ? 3 * i + j : 3 * j + i];
          }
        }
      });
    });
    return A;
  }

  /** Assembles 8×8 matrices, one for each ring, that act alike on x, y and z. */
  assembleScalar(ofRing: Float64Array[]): CsrMatrix {
    const A = this.pattern(1);
    this.eachElement((nodes, ring) =>
      this.eachPair(nodes, (a, b, slot) => {
        for (let i = 0; i < 3; i++) A.values[A.rowPtr[3 * nodes[a] + i] + slot] += ofRing[ring][8 * a + b];
      }),
    );
    return A;
  }

  mesh(): Mesh {
    const { rings, sectors, layers } = this.shape;
    const nodes = new Float64Array(3 * (rings + 1) * sectors * (layers + 1));
    const faces: number[] = [];
    this.eachElement((corners, ring, sector, layer) => {
      for (const [a, node] of corners.entries()) {
        nodes.set(this.position(ring + (a & 1), sector + ((a >> 1) & 1), layer + (a >> 2)), 3 * node);
      }
      const face = (...which: number[]) => faces.push(...which.map((a) => corners[a]));
      if (layer === 0) face(0, 2, 3, 1);
      if (layer === layers - 1) face(4, 5, 7, 6);
      if (ring === 0) face(0, 4, 6, 2);
      if (ring === rings - 1) face(1, 3, 7, 5);
    });
    return { nodes, faces: Int32Array.from(faces) };
  }

  private position(ring: number, sector: number, layer: number): Point {
    const [r, theta] = [this.radius(ring), this.angle(sector)];
    return [r * Math.cos(theta), r * Math.sin(theta), this.shape.thickness * (layer / this.shape.layers - 0.5)];
  }

  private eachElement(visit: (nodes: number[], ring: number, sector: number, layer: number) => void): void {
    const { rings, sectors, layers } = this.shape;
    for (let sector = 0; sector < sectors; sector++) {
      for (let ring = 0; ring < rings; ring++) {
        for (let layer = 0; layer < layers; layer++) {
          const corner = (a: number) => this.node(ring + (a & 1), sector + ((a >> 1) & 1), layer + (a >> 2));
          visit([0, 1, 2, 3, 4, 5, 6, 7].map(corner), ring, sector, layer);
        }
      }
    }
  }

  /** Visits the pairs of corners that move. `slot` is the place of b among the neighbours of a. */
  private eachPair(nodes: number[], visit: (a: number, b: number, slot: number) => void): void {
    for (let a = 0; a < 8; a++) {
      for (let b = 0; b < 8; b++) {
        if (Math.max(nodes[a], nodes[b]) < this.freeNodes) visit(a, b, this.neighbours[nodes[a]].indexOf(nodes[b]));
      }
    }
  }

  /** A matrix of zeros in which each unknown meets its own direction, or all three, at each neighbour. */
  private pattern(directions: 1 | 3): CsrMatrix {
    const n = 3 * this.freeNodes;
    const rowPtr = new Int32Array(n + 1);
    const colIdx = new Int32Array(3 * directions * this.neighbours.reduce((sum, list) => sum + list.length, 0));
    for (let row = 0, p = 0; row < n; row++) {
      for (const node of this.neighbours[Math.floor(row / 3)]) {
        for (let j = 0; j < directions; j++) colIdx[p++] = 3 * node + (directions === 1 ? row % 3 : j);
      }
      rowPtr[row + 1] = p;
    }
    return { rows: n, cols: n, rowPtr, colIdx, values: new Float64Array(colIdx.length) };
  }
}

/** block = R·K_ab·Rᵀ, for the turn R about z with cosine c and sine s. */
function turnBlock(K: Float64Array, a: number, b: number, c: number, s: number, block: Float64Array): void {
  for (let j = 0, p = 72 * a + 3 * b; j < 3; j++, p++) {
    block[j] = c * K[p] - s * K[p + 24];
    block[3 + j] = s * K[p] + c * K[p + 24];
    block[6 + j] = K[p + 48];
  }
  for (let p = 0; p < 9; p += 3) {
    const x = block[p];
    block[p] = c * x - s * block[p + 1];
    block[p + 1] = s * x + c * block[p + 1];
  }
}
