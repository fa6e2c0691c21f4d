// `--out`: a command's vectors as the columns of a file, or as shapes on the mesh.
import { extname } from 'node:path';
import { quoted } from '../io/faults.js';
import type { Placement } from '../io/model/coordinates.js';
import { nodalOf } from '../io/model/nodal.js';
import { type Shape, writeVtu } from '../io/model/vtu.js';
import { note, warning } from '../io/notes.js';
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
  const tellOf = tellAbout(out);
  const { leftOut = [], cells = [] } = placement.deck ?? {};
  if (leftOut.length > 0)
    tellOf(warning(`The elements of type ${leftOut.map(quoted).join(', ')} cannot be drawn, and are left out.`));
  if (cells.length === 0) tellOf(note('There are no elements to draw, so it gets the nodes alone.'));
  if (nodal.estimates.length > 0) {
    tellOf(
      note('Nodes that are tied to others have no rows. They follow their neighbours, and are marked as estimated.'),
    );
  }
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
