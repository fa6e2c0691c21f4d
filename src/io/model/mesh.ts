import { type CellShape, QUADRILATERAL } from './elements.js';

/** The cells of one shape: the indices of their points, cell after cell. */
export interface Cells {
  shape: CellShape;
  points: Int32Array;
}

export interface Mesh {
  /** The number of each point's node. */
  node: Int32Array;
  /** x, y and z of each point. */
  points: Float64Array;
  cells: Cells[];
  /** For each point, a bit for each of x, y and z along which it is held. */
  held?: Uint8Array;
  /** Whether some nodes may follow others, and so have no rows. */
  tied?: boolean;
}

export interface Deck extends Mesh {
  /** Whether the program that reads it may add nodes of its own. */
  expands?: boolean;
  /** Whether some nodes have axes of their own. */
  transformed?: boolean;
  /** The types of the elements that are not among the cells. */
  leftOut?: string[];
  /** If it draws on files that were not read: a sentence that says so, since nodes may be missing. */
  unread?: string;
}

/** The mesh of some points, numbered from 1, and of faces with four of them each. */
export const surfaceOf = (points: Float64Array, faces: Int32Array): Mesh => ({
  node: Int32Array.from({ length: points.length / 3 }, (_, k) => k + 1),
  points,
  cells: [{ shape: QUADRILATERAL, points: faces }],
});
