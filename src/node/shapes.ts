// `--out`: a command's vectors as the columns of a file, or as shapes on the mesh.
import { extname } from 'node:path';
import type { Placement } from '../io/model/coordinates.js';
import { nodalOf, notesOnDrawing } from '../io/model/nodal.js';
import { type Shape, writeVtu } from '../io/model/vtu.js';
import { invalidOption } from '../solver/options.js';
import { checkOutput, outputFormat, replaceFile, tellAbout, writeVectorsFile } from './files.js';
import { type Loaded, outputLabels } from './load.js';
import { tell } from './terminal.js';

export type { Shape };

export interface ShapeFlags {
  out?: string;
  labels?: boolean;
}

export const isVtu = (path: string) => extname(path).toLowerCase() === '.vtu';

/** Refuses, before anything is read, an `--out` that cannot be written. */
export function checkShapesFile({ out }: ShapeFlags, inputs: string[]): void {
  if (out === undefined) return;
  if (!isVtu(out)) outputFormat(out, '.vtu');
  checkOutput(out, inputs);
}

function vtuWriter(out: string, { unknowns }: Pick<Loaded, 'unknowns'>, placement?: Placement) {
  if (!placement) throw invalidOption(`${out} needs the mesh. Give the input deck as --coordinates.`);
  const nodal = nodalOf(placement, unknowns);
  for (const remark of notesOnDrawing(placement, nodal)) tellAbout(out)(remark);
  return (shapes: Shape[]) => replaceFile(out, writeVtu(nodal, shapes));
}

/** What writes the shapes to `--out`, if that is given. Call it before the work: it throws if they cannot be written. */
export function shapesWriter(
  flags: ShapeFlags,
  loaded: Loaded,
  placement?: Placement,
): (shapes: Shape[]) => Promise<void> {
  const { out } = flags;
  const labels = outputLabels(flags, loaded);
  if (out === undefined) return async () => {};
  const asColumns = (shapes: Shape[]) => writeVectorsFile(out, shapes, labels);
  const write = isVtu(out) ? vtuWriter(out, loaded, placement) : asColumns;
  return async (shapes) =>
    shapes.length > 0 ? write(shapes) : tell(`There is no shape to write, so ${out} was left alone.`);
}
