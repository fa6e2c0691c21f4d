// The arrays that scipy.sparse.save_npz puts in a zip archive.
import type { Pacer } from '../support/pacer.js';
import { type Dense, positionIn } from './dense.js';
import { Entries, fromCompressed, type Layout } from './entries.js';
import { invalid, quoted, unsupported } from './faults.js';
import type { Bytes } from './input.js';
import { parseNpy, splitNpy } from './npy.js';
import { inSlices } from './slices.js';
import { latin1 } from './text.js';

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

/** `member` gives the bytes of NAME.npy, or nothing if the archive lacks it. */
export async function readSparseNpz(
  member: (name: string) => Promise<Bytes> | undefined,
  pacer: Pacer,
): Promise<Entries> {
  const required = async (name: string) => {
    const bytes = await member(name);
    if (!bytes) throw invalid(`The .npz file has no array "${name}". Write it with scipy.sparse.save_npz.`);
    return bytes;
  };
  const array = async (name: string) => parseNpy(await required(name), pacer);
  // The name is stored as bytes or as UTF-32.
  const format = latin1(splitNpy(await required('format')).body.subarray(0, 64)).replaceAll('\0', '');
  if (!['csr', 'csc', 'coo'].includes(format)) {
    throw unsupported(`SciPy's ${quoted(format)} format is not supported. Save the matrix as A.tocsr().`);
  }
  const shape = (await array('shape')).values;
  if (shape.length !== 2) throw unsupported(`The sparse array has ${shape.length} dimensions. Reshape it to two.`);
  const data = await array('data');
  const layout = { rows: shape[0], cols: shape[1], complex: data.imag !== undefined };
  if (format !== 'coo') {
    const [pointers, indices] = [(await array('indptr')).values, (await array('indices')).values];
    return fromCompressed(
      layout,
      { byRow: format === 'csr', pointers, indices, values: data.values, imag: data.imag },
      pacer,
    );
  }
  const both = await member('coords');
  if (!both) return fromCoordinates(layout, [(await array('row')).values, (await array('col')).values], data, pacer);
  const coords = await parseNpy(both, pacer);
  if (coords.rows !== 2) throw invalid(`The array "coords" has ${coords.rows} rows, but a matrix needs two.`);
  const axis = (k: number) =>
    Float64Array.from({ length: coords.cols }, (_, p) => coords.values[positionIn(coords, k, p)]);
  return fromCoordinates(layout, [axis(0), axis(1)], data, pacer);
}
