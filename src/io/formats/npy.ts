// NumPy's .npy format, versions 1 to 3.
import { MAX_HELD } from '../../sparse/validate.js';
import type { Pacer } from '../../support/pacer.js';
import { type Dense, splitParts } from '../arrays/dense.js';
import { decodeNumbers, isNumberType, viewOf } from '../bytes/binary.js';
import { latin1 } from '../bytes/text.js';
import { checkSizes, invalid, quoted, tooLarge, unsupported } from '../faults.js';

/** The header, which is a Python dictionary, and the bytes after it. */
export function splitNpy(bytes: Uint8Array): { header: string; body: Uint8Array } {
  const start = bytes[6] === 1 ? 10 : 12;
  if (bytes.length < start) throw invalid('The .npy file is cut off in its header.');
  const end = start + (start === 10 ? viewOf(bytes).getUint16(8, true) : viewOf(bytes).getUint32(8, true));
  if (end > Math.min(bytes.length, 2 ** 20)) throw invalid('The header of the .npy file is cut off or damaged.');
  return { header: latin1(bytes.subarray(start, end)).replaceAll('"', "'"), body: bytes.subarray(end) };
}

/** An array whose dimensions after the first count as its columns. */
export type NpyArray = Dense & { sizes: number[] };

function parseHeader(header: string) {
  const descr = /'descr':\s*('[^']*'|\[)/.exec(header)?.[1];
  const order = /'fortran_order':\s*(True|False)/.exec(header)?.[1];
  const shape = /'shape':\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
  if (!descr || !order || shape === undefined) throw invalid(`The .npy header ${quoted(header.trim())} is damaged.`);
  const [, endian, kind, size] = /^'([<>|=]?)([a-z])(\d+)'$/.exec(descr) ?? [];
  const complex = kind === 'c';
  const type = complex ? `f${Number(size) / 2}` : `${kind === 'b' ? 'u' : kind}${size}`;
  if (!isNumberType(type)) {
    throw unsupported(
      `NumPy arrays of type ${descr === '[' ? 'record' : quoted(descr.slice(1, -1))} are not supported. ` +
        'Save an array with .astype(float), and a sparse matrix with scipy.sparse.save_npz.',
    );
  }
  const sizes = (shape.match(/\d+/g) ?? []).map(Number);
  return { sizes, type, complex, size: Number(size), little: endian !== '>', byRow: order === 'False' };
}

/** Refuses, from the first bytes of a file, an array that could not be held. */
export function checkNpySize(head: Uint8Array): void {
  const { sizes, size } = parseHeader(splitNpy(head).header);
  if (sizes.reduce((bytes, length) => bytes * length, size) < MAX_HELD) return;
  throw tooLarge(
    `The .npy header declares ${sizes.join('×')} numbers, but a full array is limited to ${MAX_HELD / 2 ** 30} GiB. ` +
      'Save a sparse matrix with scipy.sparse.save_npz.',
  );
}

export async function parseNpy(bytes: Uint8Array, pacer: Pacer, dimensions = 2): Promise<NpyArray> {
  const { header, body } = splitNpy(bytes);
  const { sizes, type, complex, size, little, byRow } = parseHeader(header);
  if (sizes.length > dimensions)
    throw unsupported(`The array has ${sizes.length} dimensions. Reshape it to one or two.`);
  const [rows = 1, height = 1, width = 1] = sizes;
  const cols = height * width;
  checkSizes(rows, cols, rows * cols);
  const promised = rows * cols * size;
  if (body.length !== promised) {
    const cut = body.length < promised ? ' It may be cut off.' : '';
    throw invalid(`The .npy header promises ${promised} bytes of numbers, but the file has ${body.length}.${cut}`);
  }
  return { rows, cols, sizes, byRow, ...splitParts(await decodeNumbers(body, type, little, pacer), complex) };
}
