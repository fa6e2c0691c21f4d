import type { CsrMatrix } from '../../sparse/csr.js';
import type { Pacer } from '../../support/pacer.js';
import type { MatrixOptions, Operator, Resource } from '../backend.js';
import type { Fusion, Product } from './fusion.js';
import { type Kernel, productKernel } from './kernels.js';
import { bestTiles, type Entries, type Nodes, productLabel, Rows } from './layout/nodes.js';
import { type Table, upload } from './layout/upload.js';
import { countPieces, PIECE } from './schedule/rows.js';
import { bufferOf, Scratch, scalarsOf } from './workspace.js';

const WHAT = 'The matrix';

function plainRows(entries: Entries): Rows {
  const labels = new Int32Array(entries.matrix.rows);
  for (let row = 0; row < labels.length; row++) labels[row] = productLabel(row, 1);
  return new Rows(entries, [labels], true);
}

/** The rows, with those of more than `longest` entries cut into `pieces`; and the rows that then add the pieces up. */
function cutRows({ matrix, scales, lowParts }: Entries, longest: number, pieces: number): [Rows, Rows] {
  const [starts, origins, labels]: number[][] = [[], [], []];
  const [sumPtr, sumLabels]: number[][] = [[0], []];
  for (let row = 0, piece = 0; row < matrix.rows; row++) {
    const [start, end] = [matrix.rowPtr[row], matrix.rowPtr[row + 1]];
    const isLong = end - start > longest;
    for (let p = start; p === start || (isLong && p < end); p += PIECE) {
      starts.push(p);
      origins.push(row);
      labels.push(productLabel(isLong ? matrix.rows + piece++ : row, 1));
    }
    if (!isLong) continue;
    sumPtr.push(piece);
    sumLabels.push(productLabel(row, 1));
  }
  starts.push(matrix.rowPtr[matrix.rows]);
  const cut = {
    matrix: { ...matrix, rows: origins.length, rowPtr: Int32Array.from(starts) },
    scales: scales && { ...scales, row: Float64Array.from(origins, (row) => scales.row[row]) },
    lowParts,
  };
  const ones = {
    rows: sumLabels.length,
    cols: pieces,
    rowPtr: Int32Array.from(sumPtr),
    colIdx: new Int32Array(pieces).map((_, piece) => piece),
    values: new Float64Array(pieces).fill(1),
  };
  return [
    new Rows(cut, [Int32Array.from(labels)]),
    new Rows({ matrix: ones, lowParts: false }, [Int32Array.from(sumLabels)]),
  ];
}

/** y = Ax: a dispatch for each buffer that A fills, and one more if workgroups share some very long rows. */
export async function matrixOperator(
  fusion: Fusion,
  A: CsrMatrix,
  { scales, single }: MatrixOptions,
  pacer: Pacer,
): Promise<Operator & Resource> {
  const { commands } = fusion;
  const { context } = commands.session;
  const { longestRow, productDepth: depth } = context.tuning;
  const entries = { matrix: A, scales, lowParts: commands.parts === 2 && !single };
  const pieces = countPieces(A, longestRow);
  const stages: Nodes[] = pieces ? cutRows(entries, longestRow, pieces) : [bestTiles(entries) ?? plainRows(entries)];
  const placed: { kernel: Kernel; tables: Table[] }[] = [];
  for (const nodes of stages) {
    const kernel = productKernel(nodes.tile);
    commands.prepare(kernel);
    placed.push({ kernel, tables: (await upload(commands.session, nodes, { depth }, WHAT, pacer)).tables });
  }
  const scratch = new Scratch(commands, pieces, WHAT);

  function operator(withLow: boolean): Operator {
    const [product, sums] = placed.map(({ kernel, tables }): Product => {
      const parts = tables.map(({ buffer, first, end, trips, bytes, lowBytes }) => ({
        table: buffer,
        bytes: withLow ? bytes : bytes - lowBytes,
        slices: end - first,
        groups: context.groupsFor(end - first, trips),
      }));
      return { kernel, rows: A.rows, cols: A.cols, withLow, parts };
    });
    return {
      apply(x, y) {
        const owner = scalarsOf(y);
        if (!sums) return fusion.multiply(owner, product, { x: bufferOf(x), y: bufferOf(y) });
        const between = scratch.inLanes(owner.lanes);
        fusion.multiply(owner, product, { x: bufferOf(x), y: bufferOf(y), pieces: between });
        fusion.multiply(owner, sums, { x: between, y: bufferOf(y) });
      },
    };
  }

  const buffers = placed.flatMap(({ tables }) => tables.map(({ buffer }) => buffer));
  return { ...operator(true), rounded: operator(false), dispose: () => fusion.free([...buffers, ...scratch.all]) };
}
