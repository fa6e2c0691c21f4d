import { fromTriplets } from '../sparse/build.js';
import type { CsrMatrix } from '../sparse/csr.js';
import { SolverError } from '../support/error.js';

export type Source = string | Uint8Array | ArrayBuffer | Blob | Response | AsyncIterable<Uint8Array>;

async function textOf(source: Source): Promise<string> {
  if (typeof source === 'string') return source;
  const parts: BlobPart[] = [];
  if (source instanceof Response) parts.push(await source.blob());
  else if (Symbol.asyncIterator in source) for await (const chunk of source) parts.push(new Uint8Array(chunk));
  else parts.push(source as BlobPart);
  const blob = new Blob(parts);
  const [first] = new Uint8Array(await blob.slice(0, 1).arrayBuffer());
  return first === 0x1f ? new Response(blob.stream().pipeThrough(new DecompressionStream('gzip'))).text() : blob.text();
}

/** Reads a Matrix Market file, plain or compressed with gzip. */
export async function readMatrix(source: Source, _options: { variable?: string } = {}): Promise<CsrMatrix> {
  const lines = (await textOf(source)).trim().split(/\s*\n\s*/);
  const [banner, , layout, field, symmetry] = lines[0].toLowerCase().split(/\s+/);
  if (!banner.endsWith('%matrixmarket')) {
    throw new SolverError('invalid-file', 'readMatrix takes the content of a Matrix Market file, not its path.');
  }
  const [size, ...entries] = lines.filter((line) => line[0] !== '%').map((line) => line.split(/\s+/).map(Number));
  const [rows, cols] = size;
  const symmetric = symmetry !== 'general';
  if (layout === 'array') {
    for (let j = 0, p = 0; j < cols; j++)
      for (let i = symmetric ? j : 0; i < rows; i++) entries[p++].unshift(i + 1, j + 1);
  }
  const [i, j] = [0, 1].map((k) => entries.map((entry) => entry[k] - 1));
  const part = (k: number) => fromTriplets({ rows, cols, i, j, values: entries.map((e) => e[k] ?? 1), symmetric });
  return field === 'complex' ? { ...part(2), imag: part(3).values } : part(2);
}
