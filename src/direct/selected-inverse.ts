import { SolverError } from '../support/error.js';
import type { Steps } from '../support/pacer.js';
import code from './inverse.wasm';
import type { Supernodes } from './supernodes.js';

type Address = number;

/** The exports of wasm/direct/inverse.ts, where they are described. */
interface Kernels {
  squareBytes(span: Address, front: number): number;
  openSquare(span: Address, front: number, square: Address, parent: Address, placeOf: Address): void;
  nextPanel(square: Address): number;
  findPart(part: number, thread: number, square: Address): void;
  pickEntries(
    span: Address,
    square: Address,
    placeOf: Address,
    starts: Address,
    rows: Address,
    slots: Address,
    results: Address,
  ): void;
}

/** Places (i, j) in a matrix. */
export interface Places {
  i: Int32Array;
  j: Int32Array;
}

/** Fronts between looks at the clock, and the parts of a panel that are worth a look and a second thread. */
const SLICE = 32;
const LARGE = 4;

/** The places by columns, each also mirrored: whichever of its two rows is eliminated first has the other in its front. */
function byColumns({ i, j }: Places, position: Int32Array): Int32Array[] {
  const starts = new Int32Array(position.length + 1);
  const [rows, slots] = [new Int32Array(2 * i.length), new Int32Array(2 * i.length)];
  for (const ends of [i, j]) for (let k = 0; k < ends.length; k++) starts[position[ends[k]]]++;
  for (let c = 0; c < position.length; c++) starts[c + 1] += starts[c];
  for (const [own, other] of [
    [i, j],
    [j, i],
  ]) {
    for (let k = 0; k < own.length; k++) {
      const at = --starts[position[own[k]]];
      rows[at] = position[other[k]];
      slots[at] = k;
    }
  }
  return [starts, rows, slots];
}

/** The entries of the inverse of an f64 factor, at places that lie in the analysed pattern or on the diagonal. */
export function* selectedInverse(L: Supernodes, parents: Int32Array, places: Places): Steps<Float64Array> {
  if (L.segments.length > 1) {
    throw new SolverError('too-large', 'Entries of the inverse need a factor that fits one WebAssembly memory, 4 GiB.');
  }
  const { heap, team, state, position } = L.segments[0].fronts;
  const kernels = heap.linkStateless<Kernels>(code);
  const [starts, rows, slots] = byColumns(places, heap.i32(position, L.size)).map((list) => heap.copy(list));
  const [placeOf, results] = [heap.allocate(4 * L.size), heap.allocate(8 * places.i.length)];
  const [squares, waiting] = [new Uint32Array(parents.length), new Int32Array(parents.length)];
  for (const parent of parents) if (parent >= 0) waiting[parent]++;
  const release = (f: number) => {
    heap.free(squares[f]);
    squares[f] = 0;
  };
  try {
    for (let f = parents.length - 1; f >= 0; f--) {
      const [square, parent] = [heap.allocateDirty(kernels.squareBytes(state, f)), parents[f]];
      squares[f] = square;
      kernels.openSquare(state, f, square, parent < 0 ? 0 : squares[parent], placeOf);
      if (parent >= 0 && --waiting[parent] === 0) release(parent);
      for (let parts = kernels.nextPanel(square); parts >= 0; parts = kernels.nextPanel(square)) {
        if (parts < LARGE) for (let part = 0; part < parts; part++) kernels.findPart(part, 0, square);
        else yield team.run(kernels.findPart, parts, square);
      }
      kernels.pickEntries(state, square, placeOf, starts, rows, slots, results);
      if (waiting[f] === 0) release(f);
      if (f % SLICE === 0) yield;
    }
    return heap.f64(results, places.i.length).slice();
  } finally {
    for (const address of [starts, rows, slots, placeOf, results, ...squares.filter(Boolean)]) heap.free(address);
  }
}
