// The arrays that scipy.sparse.save_npz puts in a zip archive.
import type { Pacer } from '../../support/pacer.js';
import { inSlices } from '../../support/slices.js';
import { type Dense, isEntry, positionIn } from '../arrays/dense.js';
import { type Compressed, Entries, fromCompressed, type Layout } from '../arrays/entries.js';
import type { Bytes } from '../bytes/input.js';
import { latin1 } from '../bytes/text.js';
import { invalid, quoted, unsupported } from '../faults.js';
import { type NpyArray, parseNpy, splitNpy } from './npy.js';

async function fromCoordinates(
  layout: Layout,
  [i, j]: Float64Array[],
  { values, imag }: Dense,
  pacer: Pacer,
): Promise<Entries> {
  if (i.length !== values.length || j.length !== values.length) {
    throw invalid(`The .npz file has ${i.length} row indices, ${j.length} column indices and ${values.length} values.`);
  }
  const entries = new Entries(layout);
  await inSlices(values.length, pacer, (from, to) => {
    for (let p = from; p < to; p++) entries.add(i[p], j[p], values[p], imag?.[p]);
  });
  return entries;
}

/** Row k of `data` holds the diagonal `offsets[k]`, each value in the column where the matrix has it. */
async function fromDiagonals(layout: Layout, offsets: Float64Array, data: Dense, pacer: Pacer): Promise<Entries> {
  if (offsets.length !== data.rows)
    throw invalid(`The .npz file has ${offsets.length} offsets for ${data.rows} diagonals.`);
  const entries = new Entries(layout);
  for (const [k, offset] of offsets.entries()) {
    for (let j = Math.max(0, offset); j < Math.min(data.cols, layout.cols, layout.rows + offset); j++) {
      const p = positionIn(data, k, j);
      if (isEntry(data.values[p], data.imag?.[p])) entries.add(j - offset, j, data.values[p], data.imag?.[p]);
    }
    if (pacer.due()) await pacer.pause();
  }
  return entries;
}

/** Block k of `data`, an array of three dimensions, lies where entry k of the compressed rows would. */
async function fromBlocks(layout: Layout, places: Compressed, data: NpyArray, pacer: Pacer): Promise<Entries> {
  const { sizes, values, imag, byRow } = data;
  const [count, height, width] = sizes;
  const grid = { rows: layout.rows / height, cols: layout.cols / width, complex: false };
  if (sizes.length !== 3 || !Number.isInteger(grid.rows) || !Number.isInteger(grid.cols)) {
    throw invalid(`Blocks of the shape (${sizes.join(', ')}) do not make a ${layout.rows}×${layout.cols} matrix.`);
  }
  const numbered = await fromCompressed(grid, { ...places, values: new Float64Array(count).map((_, k) => k) }, pacer);
  const entries = new Entries(layout);
  for (const { length, i, j, values: block } of numbered.blocks) {
    for (let k = 0; k < length; k++) {
      for (let r = 0; r < height; r++) {
        for (let c = 0; c < width; c++) {
          const p = byRow ? (block[k] * height + r) * width + c : (c * height + r) * count + block[k];
          entries.add(i[k] * height + r, j[k] * width + c, values[p], imag?.[p]);
        }
      }
    }
    if (pacer.due()) await pacer.pause();
  }
  return entries;
}

/** The names of the arrays that may make up a sparse matrix. */
export const SPARSE_PARTS = /^(format|shape|data|indptr|indices|offsets|row|col|coords|_is_array)\.npy$/;

/** `member` gives a reader of NAME.npy, or nothing if the archive lacks it. */
export async function readSparseNpz(
  member: (name: string) => (() => Promise<Bytes>) | undefined,
  pacer: Pacer,
): Promise<Entries> {
  const required = async (name: string) => {
    const bytes = await member(name)?.();
    if (!bytes) throw invalid(`The .npz file has no array "${name}". Write it with scipy.sparse.save_npz.`);
    return bytes;
  };
  const array = async (name: string) => parseNpy(await required(name), pacer);
  // The name is stored as bytes or as UTF-32. numpy.savez of row, col and data gives none.
  const name = member('row') ? undefined : splitNpy(await required('format')).body.subarray(0, 64);
  const format = name ? latin1(name).replaceAll('\0', '') : 'coo';
  if (!['csr', 'csc', 'coo', 'dia', 'bsr'].includes(format)) {
    throw unsupported(`SciPy's ${quoted(format)} format is not supported. Save the matrix as A.tocsr().`);
  }
  const shape = (await array('shape')).values;
  if (shape.length !== 2) throw unsupported(`The sparse array has ${shape.length} dimensions. Reshape it to two.`);
  const data = await parseNpy(await required('data'), pacer, format === 'bsr' ? 3 : 2);
  const layout = { rows: shape[0], cols: shape[1], complex: data.imag !== undefined };
  if (format === 'dia') return fromDiagonals(layout, (await array('offsets')).values, data, pacer);
  if (format !== 'coo') {
    const [pointers, indices] = [(await array('indptr')).values, (await array('indices')).values];
    const places = { byRow: format !== 'csc', pointers, indices };
    if (format === 'bsr') return fromBlocks(layout, places, data, pacer);
    return fromCompressed(layout, { ...places, values: data.values, imag: data.imag }, pacer);
  }
  const both = await member('coords')?.();
  if (!both) return fromCoordinates(layout, [(await array('row')).values, (await array('col')).values], data, pacer);
  const coords = await parseNpy(both, pacer);
  if (coords.rows !== 2) throw invalid(`The array "coords" has ${coords.rows} rows, but a matrix needs two.`);
  const axis = (k: number) =>
    Float64Array.from({ length: coords.cols }, (_, p) => coords.values[positionIn(coords, k, p)]);
  return fromCoordinates(layout, [axis(0), axis(1)], data, pacer);
}
