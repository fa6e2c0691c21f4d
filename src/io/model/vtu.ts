// VTK's XML format for an unstructured grid, which ParaView opens. Each array is its size and its bytes, in base 64.
import type { Bytes } from '../bytes/input.js';
import { latin1 } from '../bytes/text.js';
import type { Cells } from './mesh.js';
import { displacementsOf, type Nodal } from './nodal.js';

/** A vector on a model's rows. */
export interface Shape {
  name: string;
  re: ArrayLike<number>;
  im?: ArrayLike<number>;
  /** Numbers that describe it, such as its frequency. All shapes of a file have the same keys. */
  facts?: Record<string, number>;
}

type Numbers = Float64Array | Int32Array | Uint8Array;

/** A multiple of 3, so that the pieces of base 64 join. */
const PIECE = 3 * 2 ** 14;
const TYPES: Record<number, string> = { 1: 'UInt8', 4: 'Int32', 8: 'Float64' };

const asText = (text: string) => text.replace(/\p{C}/gu, ' ').replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`);

function* dataArray(name: string, numbers: Numbers, width = 1): Generator<string> {
  const sizes = `NumberOfTuples="${numbers.length / width}"${width > 1 ? ` NumberOfComponents="${width}"` : ''}`;
  yield `<DataArray type="${TYPES[numbers.BYTES_PER_ELEMENT]}" Name="${asText(name)}" ${sizes} format="binary">`;
  const bytes = new Uint8Array(4 + numbers.byteLength);
  new DataView(bytes.buffer).setUint32(0, numbers.byteLength, true);
  bytes.set(new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength), 4);
  for (let at = 0; at < bytes.length; at += PIECE) yield btoa(latin1(bytes.subarray(at, at + PIECE)));
  yield '</DataArray>\n';
}

function cellArrays(cells: Cells[]) {
  const shapes = cells.flatMap(({ shape, points }) =>
    Array.from({ length: points.length / shape.order.length }, () => shape),
  );
  let end = 0;
  const offsets = Int32Array.from(shapes, ({ order }) => {
    end += order.length;
    return end;
  });
  const connectivity = new Int32Array(end);
  cells.reduce((at, { points }) => {
    connectivity.set(points, at);
    return at + points.length;
  }, 0);
  return { connectivity, offsets, types: Uint8Array.from(shapes, ({ vtk }) => vtk) };
}

function* partsOf(nodal: Nodal, shapes: Shape[]): Generator<string> {
  const { mesh, estimates } = nodal;
  const cells = cellArrays(mesh.cells);
  const fields = shapes.flatMap(({ name, re, im }) =>
    im
      ? [
          { name: `${name} re`, x: re },
          { name: `${name} im`, x: im },
        ]
      : { name, x: re },
  );
  yield '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian">\n';
  yield '<UnstructuredGrid>\n<FieldData>\n';
  for (const key of Object.keys(shapes[0].facts ?? {})) {
    yield* dataArray(
      key,
      Float64Array.from(shapes, ({ facts }) => facts?.[key] ?? Number.NaN),
    );
  }
  yield `</FieldData>\n<Piece NumberOfPoints="${mesh.node.length}" NumberOfCells="${cells.types.length}">\n<Points>\n`;
  yield* dataArray('Points', mesh.points, 3);
  yield '</Points>\n<Cells>\n';
  for (const [name, numbers] of Object.entries(cells)) yield* dataArray(name, numbers);
  yield `</Cells>\n<PointData Vectors="${asText(fields[0].name)}">\n`;
  for (const { name, x } of fields) yield* dataArray(name, displacementsOf(nodal, x), 3);
  yield* dataArray('node', mesh.node);
  const estimated = new Uint8Array(mesh.node.length);
  for (const { slot } of estimates) estimated[Math.floor(slot / 3)] = 1;
  if (estimates.length > 0) yield* dataArray('estimated', estimated);
  yield '</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n';
}

/** The bytes of a file that holds a mesh and one or more shapes, in chunks. */
export function* writeVtu(nodal: Nodal, shapes: Shape[]): Generator<Bytes> {
  const encoder = new TextEncoder();
  for (const part of partsOf(nodal, shapes)) yield encoder.encode(part);
}

/** Such as "mode 07 at 123.456 Hz" for the seventh of twenty, so that the names sort in their order. */
export const shapeName = (kind: string, k: number, count: number, hz?: number) =>
  `${kind} ${String(k + 1).padStart(String(count).length, '0')}${hz === undefined ? '' : ` at ${Number(hz.toPrecision(6))} Hz`}`;

export const modeShapes = (vectors: (Float64Array | Pick<Shape, 're' | 'im'>)[], frequencies: number[]): Shape[] =>
  vectors.map((vector, k) => ({
    name: shapeName('mode', k, vectors.length, frequencies[k]),
    ...('re' in vector ? vector : { re: vector }),
    facts: { frequency: frequencies[k] },
  }));
